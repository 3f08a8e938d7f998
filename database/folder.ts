// A database folder: schema.sql, data/<table>.csv or .parquet, and statistics.json, each optional.
import { readdir, readFile } from "node:fs/promises";
import { join, parse } from "node:path";
import { didYouMean, fail, locate } from "../algebra/index.js";
import { readStatistics } from "../stats/index.js";
import { readCsv, readParquet, type Warn } from "../storage/index.js";
import type { Database } from "./database.js";
import type { Store } from "./store.js";
import { decodeText, parseJson } from "./text.js";

async function listFolder(folder: string): Promise<string[]> {
  const names = await readdir(folder).catch((error: NodeJS.ErrnoException) =>
    error.code === "ENOENT"
      ? fail("undefinedFile", `there is no folder "${folder}"`)
      : fail("ioError", `cannot read folder "${folder}": ${error.code}`),
  );
  return names.sort();
}

/** Hands a file's bytes to a reader, and adds the file's name to any error. */
async function withFile<T>(file: string, read: (bytes: Uint8Array) => T | Promise<T>): Promise<T> {
  try {
    return await read(
      await readFile(file).catch((error: NodeJS.ErrnoException) => fail("ioError", `cannot read the file: ${error.code}`)),
    );
  } catch (error) {
    throw locate(error, { file });
  }
}

export function readTextFile(file: string): Promise<string> {
  return withFile(file, decodeText);
}

async function loadData(folder: string, store: Store, warn: Warn, reads: boolean): Promise<void> {
  const { tables } = store.schema;
  const loaded = new Set<string>();
  for (const entry of await listFolder(folder)) {
    const file = join(folder, entry);
    const { name, ext } = parse(entry);
    const format = ext.toLowerCase();
    const table = tables.get(name) ?? tables.get(name.toLowerCase());
    const warnOfFile: Warn = (message) => warn(`${file}: ${message}`);
    if (entry.startsWith(".")) continue;
    if (format !== ".csv" && format !== ".parquet") warnOfFile("skipped, as it is neither .csv nor .parquet");
    else if (!table) warnOfFile(`skipped, as the schema has no table "${name}"${didYouMean(name, tables.keys())}`);
    else {
      if (loaded.has(table.name)) fail("duplicateTable", `table "${table.name}" has two data files`, { file });
      loaded.add(table.name);
      // Other readers of CSV may take a file otherwise, so they get our rows if we have them.
      if (!reads || format === ".parquet") store.files.set(table.name, file);
      if (!reads) store.unread.add(table.name);
      else
        await withFile(file, async (bytes) => {
          store.load(
            table,
            format === ".csv"
              ? readCsv(decodeText(bytes), table, warnOfFile)
              : await readParquet(new Uint8Array(bytes).buffer, table, warnOfFile),
          );
        });
    }
  }
  store.trustForeignKeys(warn);
}

export async function loadFolder(folder: string, database: Database, store: Store, warn: Warn, data: boolean): Promise<void> {
  const entries = await listFolder(folder);
  if (entries.includes("schema.sql")) await withFile(join(folder, "schema.sql"), (bytes) => database.exec(decodeText(bytes)));
  if (entries.includes("data")) await loadData(join(folder, "data"), store, warn, data);
  if (!entries.includes("statistics.json")) return;
  await withFile(join(folder, "statistics.json"), (bytes) => {
    for (const [name, statistics] of readStatistics(parseJson(decodeText(bytes)), store.schema.tables))
      store.setStatistics(name, statistics);
  });
}
