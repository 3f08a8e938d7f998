// The typed kernels at their edges, against the interpreter, which has none.
import { inspect } from "node:util";
import fc from "fast-check";
import { expect, test } from "vitest";
import { registerFunction } from "../../algebra/index.js";
import { databaseFrom, effort } from "../../property-tests/sample-databases.js";
import { DecimalVector, DictionaryVector, NumberVector } from "../../storage/index.js";

const EDGES = {
  smallint: ["0", "1", "-1", "181", "182", "32767", "-32768"],
  integer: ["0", "1", "-1", "2", "46341", "2147483647", "-2147483648"],
  bigint: ["0", "1", "-1", "2147483648", "94906267", "9007199254740991", "-9007199254740991", "9007199254740992"],
  "numeric(30, 2)": ["0", "1", "-0.01", "0.5", "21474836.47", "90071992547409.91", "-90071992547409.91", "1e20"],
  numeric: ["0", "1", "1.0", "1.00", "-0.5", "0.005", "9007199254740991", "1e-20"],
  "double precision": ["0", "-0", "1", "-1", "0.5", "1e308", "Infinity", "-Infinity", "NaN"],
  date: ["1970-01-01", "1969-12-31", "2000-02-29", "infinity", "-infinity"],
  text: ["", "1", "a", "ab"],
};
type Type = keyof typeof EDGES;

const literalsOf = (type: Type) => [...EDGES[type].map((text) => `'${text}'::${type}`), `NULL::${type}`];

/** A column draws on just a few edges. With all of them it would never be typed. */
const columnOf = (type: Type) =>
  fc
    .subarray(literalsOf(type), { minLength: 1, maxLength: 3 })
    .chain((some) => fc.array(fc.constantFrom(...some), { minLength: 6, maxLength: 6 }));

const COMPARING = ["=", "<>", "<", "<=", ">", ">="];

function queriesOf(type: Type, k: string, m: string, op: string): string[] {
  const isNumber = type !== "text" && type !== "date";
  const isExact = isNumber && type !== "double precision";
  const values = [
    `a ${op} b, a ${op} ${k}, ${k} ${op} b, a IN (${k}, ${m}), a IS NULL OR NOT a ${op} b, a = ${k} AND b <> ${m}`,
    `CASE WHEN a ${op} b THEN a WHEN b = ${k} THEN ${m} END, coalesce(a, b), coalesce(a, ${k})`,
    ...(isNumber ? ["a + b", "a - b", "a * b", `${k} - a`, `a * ${m}`] : []),
    ...(isExact ? ["a::numeric * 1.0 + 0.001", "a::float8"] : []),
    ...(type === "date" ? ["a - b"] : []),
    ...(type === "text" ? ["a || 'x', length(a), a LIKE 'a%'", "CASE WHEN a = '1' THEN a::integer END"] : []),
  ];
  return [
    ...values.map((list) => `SELECT ${list} FROM t`),
    ...[`a ${op} b`, `a ${op} ${k}`, `a >= ${k} AND a < ${m} AND b ${op} ${k}`].map((test) => `SELECT * FROM t WHERE ${test}`),
    `SELECT count(*), count(b) ${isExact ? ", sum(b), avg(b)" : ""} FROM t GROUP BY a`,
    "SELECT count(*) FROM (SELECT a, b FROM t UNION ALL SELECT b, a FROM t) u GROUP BY a, b",
    "SELECT x.b, y.a FROM t x FULL JOIN t y ON x.a = y.b",
    "SELECT a, rank() OVER (ORDER BY a DESC, b) FROM t",
  ];
}

function outcomeOf(run) {
  try {
    // Unlike `String`, it shows the sign of -0.
    return run()
      .rows.map((row) => inspect(row))
      .sort();
  } catch (error) {
    return error.code?.startsWith("22") ? error.code : expect.fail(error.stack);
  }
}

test.each(Object.keys(EDGES) as Type[])("the kernels agree with the interpreter on the edges of %s", (type) => {
  const constant = fc.constantFrom(...literalsOf(type));
  const budget = fc.constantFrom(undefined, undefined, 300);
  fc.assert(
    fc.property(
      columnOf(type),
      columnOf(type),
      constant,
      constant,
      fc.constantFrom(...COMPARING),
      budget,
      (as, bs, k, m, op, memoryBytes) => {
        const db = databaseFrom(
          `CREATE TABLE t (a ${type}, b ${type}); INSERT INTO t VALUES ${as.map((a, at) => `(${a}, ${bs[at]})`)}`,
        );
        for (const sql of queriesOf(type, k, m, op))
          expect(
            outcomeOf(() => db.query(sql, { memoryBytes })),
            sql,
          ).toEqual(outcomeOf(() => db.interpret(sql)));
      },
    ),
    { ...effort(20), endOnFailure: true },
  );
});

const db = databaseFrom(`
  CREATE TABLE t (i integer, n numeric(16, 2), s text);
  INSERT INTO t VALUES (1, 90071992547409.91, '7'), (2, 0.02, '7'), (3, NULL, 'x'), (4, -1, 'x'), (NULL, 1, NULL), (6, 1, '7')`);

test("even a small table has typed columns, so the tests reach the kernels", () => {
  const encodings = ["i", "n", "s"].map((name) => db.data("t").vector(name).constructor);
  expect(encodings).toEqual([NumberVector, DecimalVector, DictionaryVector]);
});

test("a sum goes on exactly beyond the safe integers", () => {
  expect(db.query("SELECT sum(n) FROM t WHERE s = '7'").rows).toEqual([["90071992547410.93"]]);
});

test("a zero product of integers has no sign", () => {
  expect(db.query("SELECT ((i - 1) * -1)::float8 FROM t WHERE i = 1").rows).toEqual([[0]]);
});

test("a NaN that arithmetic makes is not taken for NULL", () => {
  const sql = "SELECT x * 0, x - x FROM (VALUES ('Infinity'::float8), (-1), (NULL)) v (x)";
  expect(db.query(sql).rows).toEqual([
    [Number.NaN, Number.NaN],
    [-0, 0],
    [null, null],
  ]);
});

test("a dictionary's entry raises an error only if a row that is left has it", () => {
  expect(db.query("SELECT sum(s::integer) FROM t WHERE i < 3").rows).toEqual([[14]]);
  expect(() => db.query("SELECT sum(s::integer) FROM t WHERE i < 4")).toThrow(/"x"/);
});

test("a function is called once for each entry, unless it is volatile", () => {
  const callsOf = (name, volatile) => {
    let calls = 0;
    registerFunction({ name, parameters: ["text"], result: "integer", volatile, run: () => ++calls });
    db.query(`SELECT ${name}(s) FROM t`);
    return calls;
  };
  expect([callsOf("steady", false), callsOf("fickle", true)]).toEqual([2, 5]);
});
