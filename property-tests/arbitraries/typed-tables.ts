// The tables that rules are checked on by default: one set with every kind of constraint, and a copy of it for each type.
import { type DeclaredType, enumType, formatType, type TableSchema } from "../../algebra/index.js";
import { once } from "../../support/index.js";
import { SAMPLE_SCHEMA, tablesOf } from "./schemas.js";
import { GENERATED_TYPES } from "./signatures.js";

const COMPOSITE_KEYS = `CREATE TABLE pair (x integer, y integer, z integer, PRIMARY KEY (x, y));
CREATE TABLE link (x integer, y integer, w integer, FOREIGN KEY (x, y) REFERENCES pair (x, y));
CREATE TABLE tag (e integer NOT NULL, f integer, z integer, UNIQUE (e, f));
CREATE TABLE part (id integer PRIMARY KEY REFERENCES parent (id), whole integer NOT NULL REFERENCES parent (id), d integer REFERENCES s (d));
CREATE INDEX ON pair (z);
CREATE INDEX ON tag (f, z);`;

/** These stay integers in every copy, for the functions that mix types. */
const COUNTERS = ["w", "z"];

const OTHER_TYPES: readonly DeclaredType[] = [
  ...GENERATED_TYPES.filter((type) => type !== "integer").map((type) => ({ type })),
  { type: "numeric", precision: 6, scale: 1 },
  { type: "text", length: 3 },
  { type: "text", length: 3, padded: true },
  { type: enumType({ name: "mood", labels: ["sad", "ok", "happy"] }) },
];

function retyped(table: TableSchema, declared: DeclaredType): TableSchema {
  const suffix = formatType(declared).replace("[]", "s").replace(/\W+/g, "_").replace(/_$/, "");
  const renamed = (name: string): string => `${name}_${suffix}`;
  return {
    ...table,
    name: renamed(table.name),
    columns: table.columns.map((column) =>
      column.type === "integer" && !COUNTERS.includes(column.name) ? { ...column, ...declared } : column,
    ),
    foreignKeys: table.foreignKeys?.map((key) => ({ ...key, table: renamed(key.table) })),
    indexes: table.indexes?.map((index) => ({ ...index, name: renamed(index.name) })),
  };
}

/** Sets of tables that differ only in their types, the one of integers first. A set that is listed again is used more often. */
export const typedTables = once((): (readonly TableSchema[])[] => {
  const integers = tablesOf(`${SAMPLE_SCHEMA}\n${COMPOSITE_KEYS}`);
  const timesFor = (declared: DeclaredType): number =>
    ({ text: 6, numeric: 3, "double precision": 3, timestamp: 2, date: 2, boolean: 2 })[formatType(declared)] ?? 1;
  return [
    integers,
    ...OTHER_TYPES.flatMap((declared) => Array(timesFor(declared)).fill(integers.map((table) => retyped(table, declared)))),
  ];
});
