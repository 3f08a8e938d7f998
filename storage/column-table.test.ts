import fc from "fast-check";
import { expect, test } from "vitest";
import { ASCENDING, compareData, notDistinctData } from "../algebra/index.js";
import { effort } from "../property-tests/sample-databases.js";
import { ColumnTable, checkForeignKey, checkRows, encode, sortedRows } from "./index.js";

const NAMES = ["a", "b"];
const KINDS = [
  fc.integer({ min: -3, max: 3 }),
  fc.constantFrom(-(2 ** 40), 0, 7, 2 ** 40),
  fc.constantFrom(0.5, 0, -0, Infinity, Number.NaN),
  fc.integer({ min: -3, max: 3 }).map((units) => ({ units, scale: 1 })),
  fc.constantFrom({ units: 1, scale: 0 }, { units: 10, scale: 1 }, { units: 11, scale: 1 }),
  fc.constantFrom("", "a", "b"),
];
/** Two lists of rows of the same two types. */
const rowsAndOthers = fc.tuple(fc.constantFrom(...KINDS), fc.constantFrom(...KINDS)).chain((kinds) => {
  const rows = fc.array(fc.tuple(...kinds.map((kind) => fc.option(kind, { freq: 8 }))), { maxLength: 12 });
  return fc.tuple(rows, rows);
});

const columnsOf = (rows) => NAMES.map((_, at) => rows.map((row) => row[at]));
const plain = (rows) => ColumnTable.of(NAMES, columnsOf(rows), rows.length);
const encoded = (rows) => ColumnTable.ofVectors(NAMES, columnsOf(rows).map(encode), rows.length);
const sameKey = (a, b) => !a.includes(null) && a.every((value, at) => notDistinctData(value, b[at]));
const TABLE = { name: "t", columns: NAMES.map((name) => ({ name, type: "unknown" })), uniqueKeys: [NAMES] };

/** The row that a check refuses, or -1. */
function refusedRow(check) {
  try {
    check();
    return -1;
  } catch (error) {
    return Number(/^row (\d+)/.exec(error.message)[1]) - 1;
  }
}

test("a table gives back what was appended, whenever it was encoded", () => {
  const property = fc.property(rowsAndOthers, fc.boolean(), ([rows, others], isRead) => {
    const table = encoded(rows);
    table.append(plain(others));
    if (isRead) expect(table.column("a")).toHaveLength(rows.length + others.length);
    table.append(encoded(rows));
    expect(NAMES.map((name) => table.column(name))).toEqual(columnsOf([...rows, ...others, ...rows]));
  });
  fc.assert(property, effort(500));
});

test("the first repeated key and the first orphan are found, in any encoding", () => {
  const key = { columns: NAMES, table: "u", referencedColumns: NAMES };
  const property = fc.property(rowsAndOthers, fc.constantFrom(plain, encoded), ([rows, others], make) => {
    const repeat = rows.findIndex((row, at) => rows.slice(0, at).some((earlier) => sameKey(row, earlier)));
    const orphan = rows.findIndex((row) => !row.includes(null) && !others.some((other) => sameKey(row, other)));
    expect(refusedRow(() => checkRows(TABLE, make(rows)))).toBe(repeat);
    expect(refusedRow(() => checkForeignKey(TABLE, make(rows), key, [make(others)]))).toBe(orphan);
    expect(refusedRow(() => checkForeignKey(TABLE, make(rows), key, [make([...others, ...rows])]))).toBe(-1);
  });
  fc.assert(property, effort(1000));
});

test("a key is still found after the table has outgrown its index", () => {
  const table = plain([]);
  for (let id = 0; id < 5000; id++) {
    checkRows(TABLE, plain([[id, "x"]]), table);
    table.append(plain([[id, "x"]]));
  }
  for (const id of [0, 4096, 4999]) expect(() => checkRows(TABLE, plain([[id, "x"]]), table)).toThrow(/repeats a unique key/);
});

test("an index finds the rows that a filter would, in order", () => {
  const isAtLeast = (value, bound) => value !== null && bound !== null && compareData(value, bound) >= 0;
  const property = fc.property(rowsAndOthers, ([rows, sought]) => {
    const index = encoded(rows).index(NAMES);
    const order = [...sortedRows(columnsOf(rows), [ASCENDING, ASCENDING])];
    expect([...index.rows]).toEqual(order);
    for (const [a, b] of sought) {
      const expectToFind = (range, passes) => {
        const { start, end } = index.search({ length: 1, equal: [], ...range });
        expect([...index.rows.subarray(start[0], end[0])]).toEqual(order.filter((row) => passes(rows[row])));
      };
      expectToFind({ equal: [[a], [b]] }, (row) => sameKey(row, [a, b]));
      expectToFind({ equal: [[a]], findsNull: [true] }, (row) => notDistinctData(row[0], a));
      expectToFind({ upper: { values: [a], inclusive: true } }, (row) => isAtLeast(a, row[0]));
      expectToFind({ equal: [[a]], lower: { values: [b], inclusive: true } }, (row) => sameKey([a], row) && isAtLeast(row[1], b));
    }
  });
  fc.assert(property, effort(500));
});
