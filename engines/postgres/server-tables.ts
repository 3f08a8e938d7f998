// The rows of the catalog, put together table by table.
import { quoteIdentifier } from "../../sql/index.js";
import type { ColumnRow, KeyRow, ServerCatalog, TableRow } from "./catalog.js";

export interface ServerTable extends TableRow {
  /** Its name with its schema, as SQL spells it. */
  readonly sql: string;
  readonly columns: ColumnRow[];
  readonly keys: KeyRow[];
  readonly children: ServerTable[];
}

/** By their ids. */
export function serverTables({ tables, columns, keys }: ServerCatalog): Map<string, ServerTable> {
  const byId = new Map<string, ServerTable>();
  for (const row of tables)
    byId.set(row.id, { ...row, sql: [row.schema, row.name].map(quoteIdentifier).join("."), columns: [], keys: [], children: [] });
  for (const column of columns) byId.get(column.table)?.columns.push(column);
  for (const key of keys) byId.get(key.table)?.keys.push(key);
  for (const table of byId.values()) for (const parent of table.parents) byId.get(parent)?.children.push(table);
  return byId;
}

/** The table, and all whose rows a query on it reads. */
export function familyOf(table: ServerTable): ServerTable[] {
  const family = new Set([table]);
  for (const { children } of family) for (const child of children) family.add(child);
  return [...family];
}

/** For messages. */
export const shown = ({ schema, name }: TableRow): string => (schema === "public" ? name : `${schema}.${name}`);
