// Schemas and rows as SQL text.
import { scanSync } from "libpg-query";
import {
  type Datum,
  formatLiteral,
  formatScalar,
  formatType,
  isNotNull,
  rewriteScalar,
  type Scalar,
  type TableSchema,
  uniqueKeysOf,
} from "../algebra/index.js";

export function quoteIdentifier(name: string): string {
  const isPlain = /^[a-z_][a-z0-9_]*$/.test(name) && scanSync(name).tokens[0].keywordKind === 0;
  return isPlain ? name : `"${name.replaceAll('"', '""')}"`;
}

const listOf = (names: readonly string[]): string => `(${names.map(quoteIdentifier).join(", ")})`;

export function createTableSql(table: TableSchema): string {
  const { name, columns, primaryKey, foreignKeys = [], checks = [] } = table;
  const quoted = (part: Scalar): Scalar =>
    part.kind === "column" ? { ...part, name: quoteIdentifier(part.name), qualifier: quoteIdentifier(name) } : part;
  const parts = [
    ...columns.map(
      (column) => `${quoteIdentifier(column.name)} ${formatType(column)}${isNotNull(table, column.name) ? " NOT NULL" : ""}`,
    ),
    ...uniqueKeysOf(table).map((key) => `${key === primaryKey ? "PRIMARY KEY" : "UNIQUE"} ${listOf(key)}`),
    ...foreignKeys.map(
      (key) => `FOREIGN KEY ${listOf(key.columns)} REFERENCES ${quoteIdentifier(key.table)} ${listOf(key.referencedColumns)}`,
    ),
    ...checks.map((check) => `CHECK (${formatScalar(rewriteScalar(check, quoted))})`),
  ];
  return `CREATE TABLE ${quoteIdentifier(name)} (${parts.join(", ")});`;
}

/** Empty if there are no rows. */
export function insertSql({ name, columns }: TableSchema, rows: readonly (readonly Datum[])[]): string {
  const tuples = rows.map((row) => `(${row.map((datum, index) => formatLiteral(datum, columns[index].type)).join(", ")})`);
  return rows.length === 0 ? "" : `INSERT INTO ${quoteIdentifier(name)} VALUES ${tuples.join(", ")};`;
}
