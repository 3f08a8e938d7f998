// Schemas and rows as SQL text.

import {
  type Datum,
  type ForeignKey,
  formatLiteral,
  formatScalar,
  formatType,
  isNotNull,
  rewriteScalar,
  type Scalar,
  type TableSchema,
  uniqueKeysOf,
} from "../algebra/index.js";
import { quoteIdentifier, spellName } from "./identifiers.js";
import { DEFAULT_PATH, findTable, type Schema } from "./schema.js";

const listOf = (names: readonly string[]): string => `(${names.map(quoteIdentifier).join(", ")})`;

function foreignKeySql({ columns, table, referencedColumns }: ForeignKey, target = quoteIdentifier(table)): string {
  return `FOREIGN KEY ${listOf(columns)} REFERENCES ${target} ${listOf(referencedColumns)}`;
}

export function createTableSql(table: TableSchema): string {
  return `CREATE TABLE ${quoteIdentifier(table.name)} ${tableBody(table)};`;
}

function tableBody(table: TableSchema): string {
  const { name, columns, primaryKey, foreignKeys = [], checks = [] } = table;
  const quoted = (part: Scalar): Scalar =>
    part.kind === "column" ? { ...part, name: quoteIdentifier(part.name), qualifier: quoteIdentifier(name) } : part;
  const parts = [
    ...columns.map(
      (column) => `${quoteIdentifier(column.name)} ${formatType(column)}${isNotNull(table, column.name) ? " NOT NULL" : ""}`,
    ),
    ...uniqueKeysOf(table).map((key) => `${key === primaryKey ? "PRIMARY KEY" : "UNIQUE"} ${listOf(key)}`),
    ...foreignKeys.map((key) => foreignKeySql(key)),
    ...checks.map((check) => `CHECK (${formatScalar(rewriteScalar(check, quoted))})`),
  ];
  return `(${parts.join(", ")})`;
}

/** Empty if there are no rows. */
export function insertSql({ name, columns }: TableSchema, rows: readonly (readonly Datum[])[]): string {
  const tuples = rows.map((row) => `(${row.map((datum, index) => formatLiteral(datum, columns[index].type)).join(", ")})`);
  return rows.length === 0 ? "" : `INSERT INTO ${quoteIdentifier(name)} VALUES ${tuples.join(", ")};`;
}

function definitionSql(table: TableSchema): string[] {
  const { indexes = [], sharding, partitioning } = table;
  const name = spellName(table);
  const inFull = table.isPinnedToPublic ? `public.${name}` : name;
  const option = sharding === "replicated" ? sharding : sharding && `sharded_by = ${formatLiteral(sharding.join(), "text")}`;
  const body = tableBody({ ...table, indexes: [], foreignKeys: [], checks: [] });
  return [
    `CREATE TABLE ${inFull} ${body}${partitioning ? ` ${partitioning.sql}` : ""};`,
    ...(option ? [`ALTER TABLE ${name} SET (${option});`] : []),
    ...indexes.map(
      (index) =>
        `CREATE ${index.unique ? "UNIQUE " : ""}INDEX ${quoteIdentifier(index.name)} ON ${name} ${listOf(index.columns)};`,
    ),
  ];
}

/** These come after all tables, so that the tables can keep their order. */
function linksSql(table: TableSchema, schema: Schema): string[] {
  const { parents = [], bound, foreignKeys = [] } = table;
  const name = spellName(table);
  const spell = (other: string): string => spellName(findTable(schema, other));
  return [
    ...parents.map((parent) =>
      bound
        ? `ALTER TABLE ${spell(parent)} ATTACH PARTITION ${name} ${bound.sql};`
        : `ALTER TABLE ${name} INHERIT ${spell(parent)};`,
    ),
    ...foreignKeys.map((key) => `ALTER TABLE ${name} ADD ${foreignKeySql(key, spell(key.table))};`),
  ];
}

function viewsSql({ views }: Schema): string[] {
  const withThoseUsed = (name: string): string[] =>
    views.has(name) ? [...(views.get(name)?.dependencies ?? []).flatMap(withThoseUsed), name] : [];
  const isReadable = (name: string): boolean => withThoseUsed(name).every((used) => views.get(used)?.query);
  return [...new Set([...views.keys()].filter(isReadable).flatMap(withThoseUsed))].map(
    (name) => `${views.get(name)?.text.trim()}\n;`,
  );
}

/** What the optimizer knows of a schema. Columns' defaults and CHECK constraints, which it does not use, are left out. */
export function schemaSql(schema: Schema): string {
  const { namespaces, types, searchPath } = schema;
  const tables = [...schema.tables.values()];
  const path = searchPath.map((name) => formatLiteral(name, "text")).join(", ");
  return `${[
    ...namespaces.filter((name) => name !== "public").map((name) => `CREATE SCHEMA ${quoteIdentifier(name)};`),
    ...types.map(({ text }) => `${text.trim()}\n;`),
    ...tables.flatMap(definitionSql),
    ...tables.flatMap((table) => linksSql(table, schema)),
    ...viewsSql(schema),
    ...(searchPath === DEFAULT_PATH ? [] : [`SET search_path = ${path || "''"};`]),
  ].join("\n")}\n`;
}
