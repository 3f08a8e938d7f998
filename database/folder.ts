// Reads a database folder, a bare folder of data files, or one file.
import { readdir, readFile, stat } from "node:fs/promises";
import { extname, join, parse } from "node:path";
import { didYouMean, fail, locate } from "../algebra/index.js";
import { readCsv, readParquet, sqlName, type Warn } from "../storage/index.js";
import type { Database } from "./database.js";
import type { OpenSettings } from "./open.js";
import type { Store } from "./store.js";
import { decodeText, parseJson, warnOnConsole } from "./text.js";

const DATA_FILE = /\.(csv|tsv|tbl|psv|parquet)$/i;
const OTHER_DATA_FILE = /\.(xlsx?|ods|gz|zip|zst)$/i;

function refuse(path: string, { code }: NodeJS.ErrnoException): never {
  return code === "ENOENT"
    ? fail("undefinedFile", "there is no such file or folder", { file: path })
    : fail("ioError", `cannot read it: ${code}`, { file: path });
}

/** Without hidden files, and the lock files of spreadsheets. */
async function listFolder(folder: string): Promise<string[]> {
  const names = await readdir(folder).catch((error) => refuse(folder, error));
  return names.filter((name) => !/^(\.|~\$)/.test(name)).sort();
}

/** Hands a file's bytes to a reader, and adds the file's name to its errors and warnings. */
async function withFile<T>(file: string, warn: Warn, read: (bytes: Uint8Array, warn: Warn) => T | Promise<T>): Promise<T> {
  try {
    return await read(await readFile(file).catch((error) => refuse(file, error)), (message) => warn(`${file}: ${message}`));
  } catch (error) {
    throw locate(error, { file });
  }
}

export function readTextFile(file: string): Promise<string> {
  return withFile(file, warnOnConsole, decodeText);
}

/** With no schema, each file makes a table of its own name. */
async function loadData(
  files: readonly string[],
  hasSchema: boolean,
  store: Store,
  { onWarning, onProgress, data: wanted, csv }: OpenSettings,
): Promise<void> {
  const loaded = new Set<string>();
  for (const [done, file] of files.entries()) {
    const { tables } = store.schema;
    const stem = parse(file).name;
    const name = tables.has(stem) ? stem : sqlName(stem);
    const table = hasSchema ? tables.get(name) : undefined;
    if (!DATA_FILE.test(file)) onWarning(`${file}: skipped, as it is not a CSV, TSV or Parquet file`);
    else if (hasSchema && !table)
      onWarning(`${file}: skipped, as the schema has no table "${name}"${didYouMean(name, tables.keys())}`);
    if (!DATA_FILE.test(file) || (hasSchema && !table)) continue;
    if (loaded.has(name)) fail("duplicateTable", `table "${name}" has two data files`, { file });
    loaded.add(name);
    const [isParquet, reads] = [/\.parquet$/i.test(file), wanted || !table];
    // Other readers of CSV may take a file otherwise, so they get our rows if we have them.
    if (!reads || isParquet) store.files.set(name, file);
    if (!reads) {
      store.unread.add(name);
      continue;
    }
    onProgress?.({ file, done, total: files.length });
    await withFile(file, onWarning, async (bytes, warn) => {
      const { columns, data } = isParquet
        ? await readParquet(new Uint8Array(bytes).buffer, table, warn)
        : readCsv(decodeText(bytes, warn, csv.encoding), table, csv, warn);
      if (!table) store.define({ name, columns });
      store.load(table ?? { name, columns }, data);
    });
  }
  store.trustForeignKeys(onWarning);
}

export async function loadPath(path: string, database: Database, store: Store, settings: OpenSettings): Promise<void> {
  const { onWarning } = settings;
  const loadSchema = (file: string): Promise<void> =>
    withFile(file, onWarning, (bytes, warn) => database.exec(decodeText(bytes, warn), { onSkip: warn }));
  if (!(await stat(path).catch((error) => refuse(path, error))).isDirectory()) {
    if (extname(path).toLowerCase() === ".sql") return loadSchema(path);
    if (!DATA_FILE.test(path))
      fail("invalidParameterValue", "a database is a folder, or a .csv, .tsv, .tbl, .parquet or .sql file", { file: path });
    return loadData([path], false, store, settings);
  }
  const entries = await listFolder(path);
  const hasSchema = entries.includes("schema.sql");
  if (hasSchema) await loadSchema(join(path, "schema.sql"));
  const files = entries.includes("data")
    ? (await listFolder(join(path, "data"))).map((entry) => join(path, "data", entry))
    : entries.filter((entry) => DATA_FILE.test(entry) || OTHER_DATA_FILE.test(entry)).map((entry) => join(path, entry));
  await loadData(files, hasSchema, store, settings);
  if (!entries.includes("statistics.json")) return;
  await withFile(join(path, "statistics.json"), onWarning, (bytes, warn) => store.describe(parseJson(decodeText(bytes, warn))));
}
