// From the rows that a statement gives to those that are stored: defaults, generated columns, and the way to a partition.
import {
  type ColumnSchema,
  type Datum,
  evaluate,
  fitColumn,
  type IntegerType,
  int,
  literal,
  rewriteScalar,
  type Scalar,
  subexpressionsOf,
  type TableSchema,
} from "../algebra/index.js";
import { childrenOf, findTable, type IsDefault, type Schema, type Sequence } from "../sql/index.js";
import { ColumnTable, checkHeap } from "../storage/index.js";
import { fail, getOrAdd, unsupported } from "../support/index.js";

export const namesOf = (table: TableSchema): string[] => table.columns.map(({ name }) => name);

function valueAt(scalar: Scalar, rows: ColumnTable, row: number): Datum {
  return evaluate(scalar, { column: ({ name }) => rows.stored(name).at(row), subquery: () => unsupported("a subquery here") });
}

/** What gives a column's default for a row. It moves the sequences on. */
function defaultsFor(column: ColumnSchema, rows: ColumnTable, sequences?: Map<string, Sequence>): (row: number) => Datum {
  const { sequence, computed } = column;
  if (computed) {
    const now = literal(Date.now() * 1000, "timestamptz");
    const value = rewriteScalar(computed, (part) => (part.kind === "parameter" ? now : part));
    return (row) => valueAt(value, rows, row);
  }
  if (sequence && sequences) {
    return () => {
      const { last, next = 1n, step = 1n }: Sequence = { ...sequence, ...sequences.get(sequence.name) };
      const number = last === undefined ? next : last + step;
      sequences.set(sequence.name, { last: number, step });
      return int.checkRange(int.toInt(number), column.type as IntegerType);
    };
  }
  if (sequence) return () => unsupported(`the sequence of "${column.name}", after a setval that is not a constant,`);
  if (column.hasUnsupportedDefault && !column.generated) return () => unsupported(`the default of "${column.name}"`);
  return () => column.default ?? null;
}

/** Generated columns come last, as they are computed from the others. */
export function completed(
  table: TableSchema,
  given: Iterable<readonly Datum[]>,
  isDefault: IsDefault,
  sequences?: Map<string, Sequence>,
): ColumnTable {
  const columns = table.columns.map((): Datum[] => []);
  const rows = ColumnTable.of(namesOf(table), columns, 0);
  const fillers = table.columns.map((column, at) => ({ column, at, fill: defaultsFor(column, rows, sequences) }));
  fillers.sort((a, b) => Number(a.column.generated ?? false) - Number(b.column.generated ?? false));
  for (const row of given) {
    for (const { column, at, fill } of fillers) {
      const value = isDefault(at, rows.length) ? fill(rows.length) : row[at];
      columns[at].push(value === null ? null : fitColumn(value, column));
    }
    if (++rows.length % 4096 === 0) checkHeap("load fewer rows");
  }
  return rows;
}

/** Undefined if that cannot be told here, as with partitions by hash. */
function belongsIn(schema: Schema, { bound, parents = [] }: TableSchema, rows: ColumnTable, row: number): boolean | undefined {
  if (bound?.test !== "default") return bound?.test && valueAt(bound.test, rows, row) === true;
  const others = childrenOf(schema, { name: parents[0] }).filter((other) => other.bound !== bound);
  const answers = others.map((other) => belongsIn(schema, other, rows, row));
  return answers.includes(true) ? false : answers.includes(undefined) ? undefined : true;
}

export function checkBound(schema: Schema, partition: TableSchema, rows: ColumnTable): void {
  for (let row = 0; row < rows.length; row++)
    if (belongsIn(schema, partition, rows, row) === false)
      fail("checkViolation", `row ${row + 1} is outside the partition "${partition.name}" ${partition.bound?.sql}`);
}

/** Such a test may hold on a server and not here, since the server has a collation of its own. */
export function ordersText(test: Scalar): boolean {
  return subexpressionsOf(test).some(
    (part) => part.kind === "compare" && /^[<>]=?$/.test(part.operator) && part.args[0].type === "text",
  );
}

/** The rows, by the table that is to hold them as its own. A row whose partition cannot be told stays with the parent. */
export function routed(schema: Schema, table: TableSchema, rows: ColumnTable): [TableSchema, ColumnTable][] {
  if (!table.partitioning) return [[table, rows]];
  /** By parent, the partition of the last row. The next one often belongs there too. */
  const latest = new Map<string, TableSchema>();
  const leafFor = (parent: TableSchema, row: number): string => {
    if (!parent.partitioning) return parent.name;
    const partitions = childrenOf(schema, parent);
    const last = latest.get(parent.name);
    const found =
      last && belongsIn(schema, last, rows, row) ? last : partitions.find((each) => belongsIn(schema, each, rows, row));
    if (found) {
      latest.set(parent.name, found);
      return leafFor(found, row);
    }
    if (partitions.some(({ bound }) => !bound?.test)) return parent.name;
    return fail("checkViolation", `row ${row + 1} for table "${table.name}" fits no partition of "${parent.name}"`);
  };
  const byLeaf = new Map<string, number[]>();
  for (let row = 0; row < rows.length; row++) getOrAdd(byLeaf, leafFor(table, row), () => []).push(row);
  const names = namesOf(table);
  return [...byLeaf].map(([leaf, picked]) => {
    const columns = names.map((name) => rows.stored(name)).map((column) => picked.map((row) => column.at(row)));
    return [findTable(schema, leaf), ColumnTable.of(names, columns, picked.length)];
  });
}
