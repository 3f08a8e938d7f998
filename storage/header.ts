// How a file's columns become a table's.
import { type ColumnSchema, checkLimit, type TableSchema } from "../algebra/index.js";
import { fail } from "../support/index.js";
import { ColumnTable } from "./column-table.js";
import type { Vector } from "./vectors/index.js";

export type Warn = (message: string) => void;

export interface ReadTable {
  readonly columns: readonly ColumnSchema[];
  readonly data: ColumnTable;
  /** Whether any reader of the file would find these names and values. */
  readonly isPortable?: boolean;
}

/** The columns that a file has to hold. It may also hold those that its folders' names give. */
export interface FileTable extends TableSchema {
  readonly partitionKeys?: readonly string[];
}

interface FilledColumn {
  readonly column: ColumnSchema;
  readonly values: Vector;
}

export function tableOf(filled: readonly FilledColumn[], length: number): ReadTable {
  checkLimit("columns in a table", filled.length);
  const columns = filled.map(({ column }) => column);
  const values = filled.map((one) => one.values);
  return {
    columns,
    data: ColumnTable.ofVectors(
      columns.map(({ name }) => name),
      values,
      length,
    ),
  };
}

export function columnsOf({ columns, data }: ReadTable): FilledColumn[] {
  return columns.map((column) => ({ column, values: data.stored(column.name).possiblyDeferred() }));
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

const MAX_NAME_BYTES = 63;
const UTF8 = new TextEncoder();

/** Cut between characters, as SQL cuts a name. */
export function shortName(name: string, bytes = MAX_NAME_BYTES): string {
  return name.slice(0, UTF8.encodeInto(name, new Uint8Array(bytes)).read);
}

/** Long names that would become one are all numbered, so that a query for one cannot silently get another. */
function shortNames(names: readonly string[]): string[] {
  const cut = names.map((name) => shortName(name));
  const taken = new Set(cut);
  return cut.map((short, at) => {
    if (short === names[at] || cut.indexOf(short) === cut.lastIndexOf(short)) return short;
    for (let count = 1; ; count++) {
      const numbered = `${shortName(short, MAX_NAME_BYTES - `_${count}`.length)}_${count}`;
      if (taken.has(numbered)) continue;
      taken.add(numbered);
      return numbered;
    }
  });
}

/** Under names that a query can spell. */
export function withShortNames(table: ReadTable, warn: Warn): ReadTable {
  const names = shortNames(table.columns.map(({ name }) => name));
  if (table.columns.every(({ name }, at) => name === names[at])) return table;
  const renamed = columnsOf(table).map(({ column, values }, at) => {
    if (names[at] !== shortName(column.name))
      warn(`column "${column.name}" is named "${names[at]}", as its first ${MAX_NAME_BYTES} bytes are those of another`);
    return { column: { ...column, name: names[at] }, values };
  });
  return tableOf(renamed, table.data.length);
}

export function columnNamesFor(header: readonly string[]): string[] {
  checkLimit("columns in a table", header.length);
  const names = header.map((name, at) => sqlName(name) || `column${at + 1}`);
  const twice = names.find((name, at) => names.indexOf(name) < at);
  return twice === undefined ? names : fail("duplicateColumn", `the file has two columns named "${twice}"`);
}

/** For each of the table's columns, its position in a file: by name if the names are all there, or else in order. */
export function matchHeader(header: readonly string[], table: FileTable, warn: Warn): number[] {
  const names = table.columns.map(({ name }) => name);
  const [loose, short] = [header.map(loosely), shortNames(header)];
  const spellings = [loose, short.map(loosely), shortNames(loose)];
  const positions = names.map((name) => {
    const [list, sought] = short.includes(name)
      ? [short, name]
      : [spellings.find((spelling) => spelling.includes(loosely(name))) ?? loose, loosely(name)];
    return list.indexOf(sought) === list.lastIndexOf(sought)
      ? list.indexOf(sought)
      : fail("duplicateColumn", `the file has two columns named "${name}"`);
  });
  const missing = names.filter((_, index) => positions[index] < 0).join(", ");
  if (!missing) {
    const unread = header.filter(
      (name, at) => name && !positions.includes(at) && !table.partitionKeys?.map(loosely).includes(loose[at]),
    );
    if (unread.length > 0) warn(`table "${table.name}" has no column for ${unread.join(", ")}, so that is not read`);
    return positions;
  }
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
