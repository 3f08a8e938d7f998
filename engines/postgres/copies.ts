// Copies of the database's tables on PostgreSQL.
import { type Enum, elementType, enumOf, isOpaque, type TableSchema } from "../../algebra/index.js";
import type { Database } from "../../database/index.js";
import { createTableSql, quoteIdentifier } from "../../sql/index.js";
import { EngineNames } from "../export/names.js";
import { type TextRow, textChunks } from "../session.js";
import { postgresDialect } from "./dialect.js";
import { quoteText, typeName } from "./expressions.js";
import type { Link } from "./session.js";

const arrayLiteral = (texts: TextRow): string =>
  `{${texts.map((text) => (text === null ? "NULL" : `"${text.replace(/["\\]/g, "\\$&")}"`))}}`;

/** A name with a schema may find the server's own type, which serves if it has the same labels. */
export async function createEnum({ name, labels }: Enum, link: Link): Promise<void> {
  const known = await link.query(
    "SELECT enumlabel FROM pg_type t LEFT JOIN pg_enum ON enumtypid = t.oid WHERE t.oid = to_regtype($1) ORDER BY enumsortorder",
    [name],
  );
  if (known.length > 0 && JSON.stringify(known.flat().filter((label) => label !== null)) === JSON.stringify(labels)) return;
  const [[schema]] = await link.query("SELECT parts[cardinality(parts) - 1] FROM parse_ident($1) AS parts", [name]);
  if (schema !== null) await link.exec(`CREATE SCHEMA IF NOT EXISTS ${quoteIdentifier(schema)}`);
  await link.exec(`CREATE TYPE ${name} AS ENUM (${labels.map(quoteText)})`);
}

/** The table as PostgreSQL gets it. It has no foreign keys, which would slow the load down and ask for other tables. */
function schemaOfCopy(table: TableSchema, names: EngineNames): TableSchema {
  const renamed = (columns: readonly string[]): string[] => columns.map((name) => names.column(table, name));
  return {
    name: names.table(table),
    columns: table.columns.map((column) => ({
      ...column,
      name: names.column(table, column.name),
      type: isOpaque(column.type) ? "text" : column.type,
    })),
    primaryKey: table.primaryKey && renamed(table.primaryKey),
    uniqueKeys: table.uniqueKeys?.map(renamed),
    indexes: table.indexes?.map((index) => ({ ...index, columns: renamed(index.columns) })),
  };
}

export async function copyTable(database: Database, table: TableSchema, link: Link): Promise<void> {
  const copy = schemaOfCopy(table, new EngineNames(postgresDialect, database.tables));
  const [name, rows] = [quoteIdentifier(copy.name), database.data(table.name).length];
  for (const type of copy.columns.flatMap(({ type }) => enumOf(elementType(type) ?? type) ?? [])) await createEnum(type, link);
  await link.exec(createTableSql(copy));
  const values = copy.columns.map(({ type }, at) => `CAST(unnest($${at + 1}::text::text[]) AS ${typeName({ type })})`);
  for (const chunk of textChunks(database, table))
    await link.query(`INSERT INTO ${name} SELECT ${values}`, chunk.map(arrayLiteral));
  if (values.length === 0) await link.exec(`INSERT INTO ${name} SELECT FROM generate_series(1, ${rows})`);
  for (const { columns } of copy.indexes ?? []) await link.exec(`CREATE INDEX ON ${name} (${columns.map(quoteIdentifier)})`);
  if (rows > 0) await link.exec(`ANALYZE ${name}`);
}
