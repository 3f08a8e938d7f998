import * as z from "zod";
import type { TableSchema, TableStatistics } from "../algebra/index.js";
import { loadParser } from "../sql/index.js";
import { type ColumnTable, type CsvSettings, csvSettingsFormat, type Warn } from "../storage/index.js";
import { callback, locate, validate } from "../support/index.js";
import { Database } from "./database.js";
import { Store } from "./store.js";
import { parseJson, warnOnConsole } from "./text.js";

/** How `openDatabase` reads files. */
export interface OpenOptions {
  /** Hears of what is odd about the files but can be got past. By default it goes to standard error. */
  readonly onWarning?: (message: string) => void;
  /** False leaves the data files unread, to plan from statistics.json and run on another engine. */
  readonly data?: boolean;
  /** For what a CSV file leaves ambiguous. */
  readonly csv?: CsvSettings;
  /** Called before each data file is read. */
  readonly onProgress?: (progress: { readonly file: string; readonly done: number; readonly total: number }) => void;
}

const format = z.strictObject({
  onWarning: callback<Warn>().default(() => warnOnConsole),
  data: z.boolean().default(true),
  csv: csvSettingsFormat.default({}),
  onProgress: callback<NonNullable<OpenOptions["onProgress"]>>().optional(),
});

export type OpenSettings = z.infer<typeof format>;

// With the parser loaded on import, the checking kit can take SQL without being asynchronous.
await loadParser();

export function emptyDatabase(): Database {
  return new Database(new Store());
}

/** A database of generated rows. */
export function databaseOf(tables: readonly TableSchema[], dataOf: (table: TableSchema) => ColumnTable): Database {
  const store = new Store();
  for (const table of tables) {
    store.define(table);
    store.load(table, dataOf(table));
  }
  return new Database(store);
}

/** A database with statistics and no rows. */
export function describedDatabase(schema: string, statisticsOf: (table: string) => TableStatistics): Database {
  const store = new Store();
  const database = new Database(store);
  database.exec(schema);
  for (const { name } of database.tables) store.setStatistics(name, statisticsOf(name));
  return database;
}

/** A database from the contents of a schema.sql and a statistics.json, and from any rows. */
export function databaseFromFiles(schema: string, statistics: unknown, dataOf?: (table: TableSchema) => ColumnTable): Database {
  const store = new Store();
  const database = new Database(store);
  database.exec(schema);
  if (dataOf) for (const table of database.tables) store.load(table, dataOf(table));
  store.describe(statistics);
  return database;
}

/** Reads a folder or a file into memory. Without a path it makes an empty database. Nothing is written back. */
export async function openDatabase(path?: string, options: OpenOptions = {}): Promise<Database> {
  const settings = validate(format, options, "options");
  const store = new Store();
  const database = new Database(store);
  if (path === undefined) return database;
  const { loadPath } = await import("./folder.js");
  await loadPath(path, database, store, settings);
  return database;
}

/** The code that touches the disk is loaded only when it is used, so that the rest runs in a browser. */
export async function readTextFile(file: string): Promise<string> {
  return (await import("./folder.js")).readTextFile(file);
}

/** Any error, the reader's too, names the file. */
export async function readJsonFile<T>(file: string, read: (json: unknown) => T): Promise<T> {
  try {
    return read(parseJson(await readTextFile(file)));
  } catch (error) {
    throw locate(error, { file });
  }
}
