// Schemas and rows as SQL text.

import { scanSync } from "libpg-query";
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
import type { Schema } from "./schema.js";

export function quoteIdentifier(name: string): string {
  const isPlain = /^[a-z_][a-z0-9_]*$/.test(name) && scanSync(name).tokens[0].keywordKind === 0;
  return isPlain ? name : `"${name.replaceAll('"', '""')}"`;
}

const listOf = (names: readonly string[]): string => `(${names.map(quoteIdentifier).join(", ")})`;

function foreignKeySql({ columns, table, referencedColumns }: ForeignKey): string {
  return `FOREIGN KEY ${listOf(columns)} REFERENCES ${quoteIdentifier(table)} ${listOf(referencedColumns)}`;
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
    ...foreignKeys.map(foreignKeySql),
    ...checks.map((check) => `CHECK (${formatScalar(rewriteScalar(check, quoted))})`),
  ];
  return `(${parts.join(", ")})`;
}

/** Empty if there are no rows. */
export function insertSql({ name, columns }: TableSchema, rows: readonly (readonly Datum[])[]): string {
  const tuples = rows.map((row) => `(${row.map((datum, index) => formatLiteral(datum, columns[index].type)).join(", ")})`);
  return rows.length === 0 ? "" : `INSERT INTO ${quoteIdentifier(name)} VALUES ${tuples.join(", ")};`;
}

/** What the optimizer knows of a schema. Defaults and CHECK constraints, which it does not use, are left out. */
export function schemaSql({ tables, views }: Schema): string {
  const qualified = ({ name, namespace }: Pick<TableSchema, "name" | "namespace">): string =>
    namespace === undefined
      ? quoteIdentifier(name)
      : `${quoteIdentifier(namespace)}.${quoteIdentifier(name.replace(`${namespace}.`, ""))}`;
  const own = (table: TableSchema): string[] => {
    const { name, indexes = [], sharding } = table;
    const option = sharding === "replicated" ? sharding : sharding && `sharded_by = ${formatLiteral(sharding.join(), "text")}`;
    return [
      `CREATE TABLE ${qualified(table)} ${tableBody({ ...table, indexes: [], foreignKeys: [], checks: [] })};`,
      ...(option ? [`ALTER TABLE ${quoteIdentifier(name)} SET (${option});`] : []),
      ...indexes.map(
        (index) =>
          `CREATE ${index.unique ? "UNIQUE " : ""}INDEX ${quoteIdentifier(index.name)} ON ${quoteIdentifier(name)} ${listOf(index.columns)};`,
      ),
    ];
  };
  const references = ({ name, foreignKeys = [] }: TableSchema): string[] =>
    foreignKeys.map((key) => `ALTER TABLE ${quoteIdentifier(name)} ADD ${foreignKeySql(key)};`);
  const withThoseUsed = (name: string): string[] =>
    views.has(name) ? [...(views.get(name)?.dependencies ?? []).flatMap(withThoseUsed), name] : [];
  const definitions = [...new Set([...views.keys()].flatMap(withThoseUsed))].map((name) => `${views.get(name)?.text.trim()}\n;`);
  return `${[...[...tables.values()].flatMap(own), ...[...tables.values()].flatMap(references), ...definitions].join("\n")}\n`;
}
