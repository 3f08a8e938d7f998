import { fail, type TableSchema } from "../algebra/index.js";

export type Warn = (message: string) => void;

/** For each of the table's columns, its position in a file: by name if the names are all there, or else in order. */
export function matchHeader(header: readonly string[], table: TableSchema, warn: Warn): number[] {
  const names = table.columns.map(({ name }) => name);
  const loosely = (name: string): string => name.trim().toLowerCase();
  const positions = names.map((name) =>
    header.includes(name) ? header.indexOf(name) : header.map(loosely).indexOf(loosely(name)),
  );
  const missing = names.filter((_, index) => positions[index] < 0);
  if (missing.length === 0) return positions;
  if (header.length !== names.length) {
    fail(
      "badFileFormat",
      `the file has ${header.length} columns where table "${table.name}" has ${names.length}, and lacks ${missing.join(", ")}`,
    );
  }
  warn(`its header lacks ${missing.join(", ")}, so columns are matched by position`);
  return names.map((_, index) => index);
}
