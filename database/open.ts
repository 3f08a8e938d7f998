import { locate, type TableSchema, type TableStatistics } from "../algebra/index.js";
import { loadParser } from "../sql/index.js";
import type { ColumnTable } from "../storage/index.js";
import { Database } from "./database.js";
import { Store } from "./store.js";
import { parseJson } from "./text.js";

export interface OpenOptions {
  /** Hears of what is odd about the files but can be got past. By default it goes to standard error. */
  readonly onWarning?: (message: string) => void;
  /** False leaves the data files unread, to plan from statistics.json and run on another engine. */
  readonly data?: boolean;
}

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

/** Reads a database folder into memory, or with no folder makes an empty database. Nothing is written back. */
export async function openDatabase(
  folder?: string,
  { onWarning = warnOnConsole, data = true }: OpenOptions = {},
): Promise<Database> {
  const store = new Store();
  const database = new Database(store);
  if (folder === undefined) return database;
  const { loadFolder } = await import("./folder.js");
  await loadFolder(folder, database, store, onWarning, data);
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

function warnOnConsole(message: string): void {
  console.warn(`warning: ${message}`);
}
