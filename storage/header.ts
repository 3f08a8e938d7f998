// How a file's columns become a table's.
import { type ColumnSchema, checkLimit, type TableSchema } from "../algebra/index.js";
import { fail } from "../support/index.js";
import type { ColumnTable } from "./column-table.js";

export type Warn = (message: string) => void;

export interface ReadTable {
  readonly columns: readonly ColumnSchema[];
  readonly data: ColumnTable;
}

/** "Order Date" and order_date are the same name. */
export const loosely = (name: string): string =>
  name
    .trim()
    .normalize()
    .toLowerCase()
    .replace(/[\s_-]+/g, "_");

/** In lower case, as SQL reads a name without quotes. */
export const sqlName = (written: string): string => written.trim().replace(/[A-Z]+/g, (letters) => letters.toLowerCase());

export function columnNamesFor(header: readonly string[]): string[] {
  checkLimit("columns in a table", header.length);
  const names = header.map((name, at) => sqlName(name) || `column${at + 1}`);
  const twice = names.find((name, at) => names.indexOf(name) < at);
  return twice === undefined ? names : fail("duplicateColumn", `the file has two columns named "${twice}"`);
}

/** For each of the table's columns, its position in a file: by name if the names are all there, or else in order. */
export function matchHeader(header: readonly string[], table: TableSchema, warn: Warn): number[] {
  const names = table.columns.map(({ name }) => name);
  const loose = header.map(loosely);
  const positions = names.map((name) => {
    const [list, sought] = header.includes(name) ? [header, name] : [loose, loosely(name)];
    return list.indexOf(sought) === list.lastIndexOf(sought)
      ? list.indexOf(sought)
      : fail("duplicateColumn", `the file has two columns named "${name}"`);
  });
  const missing = names.filter((_, index) => positions[index] < 0).join(", ");
  if (!missing) return positions;
  if (header.length !== names.length)
    fail(
      "badFileFormat",
      `the file has ${header.length} columns where table "${table.name}" has ${names.length}, and lacks ${missing}`,
    );
  if (positions.some((position, index) => position >= 0 && position !== index))
    fail("badFileFormat", `the file lacks ${missing}, and its other columns are not in the order of table "${table.name}"`);
  warn(`its header lacks ${missing}, so columns are matched by position`);
  return [...names.keys()];
}
