// Reads a database folder, a bare folder of data files, or one file.
import { readdir, readFile, stat } from "node:fs/promises";
import { basename, dirname, extname, join, parse } from "node:path";
import type { TableSchema } from "../algebra/index.js";
import { type ReadTable, readCsv, readParquet, sqlName, type Warn } from "../storage/index.js";
import { didYouMean, fail, locate } from "../support/index.js";
import type { Database } from "./database.js";
import type { OpenSettings } from "./open.js";
import type { Store } from "./store.js";
import { decodeText, parseJson, warnOnConsole } from "./text.js";

const DATA_FILE = /\.(csv|tsv|tbl|psv|parquet)$/i;
const PARQUET_FILE = /\.parquet$/i;
const OTHER_DATA_FILE = /\.(xlsx?|ods|gz|zip|zst)$/i;

function refuse(path: string, { code }: NodeJS.ErrnoException): never {
  return code === "ENOENT"
    ? fail("undefinedFile", "there is no such file or folder", { file: path })
    : fail("ioError", `cannot read it: ${code}`, { file: path });
}

async function isFolder(path: string): Promise<boolean> {
  return (await stat(path).catch((error) => refuse(path, error))).isDirectory();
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

/** Spark writes a table as a folder of parts, beside markers such as _SUCCESS. */
async function partsOf(path: string): Promise<string[]> {
  if (!(await isFolder(path))) return [path];
  const names = (await listFolder(path)).filter((name) => !name.startsWith("_"));
  const stray = names.find((name) => extname(name).toLowerCase() !== extname(path).toLowerCase());
  if (stray !== undefined || names.length === 0)
    fail("badFileFormat", `a table's folder must hold only ${extname(path)} files, and has ${stray ?? "none"}`, { file: path });
  return names.map((name) => join(path, name));
}

/** With no table, the first part settles the columns. */
async function readParts(
  parts: readonly string[],
  name: string,
  table: TableSchema | undefined,
  { onWarning, csv }: OpenSettings,
): Promise<ReadTable> {
  const read = (file: string, known?: TableSchema): Promise<ReadTable> =>
    withFile(file, onWarning, (bytes, warn) =>
      PARQUET_FILE.test(file)
        ? readParquet(new Uint8Array(bytes).buffer, known, warn)
        : readCsv(decodeText(bytes, warn, csv.encoding), known, csv, warn),
    );
  const { columns, data } = await read(parts[0], table);
  for (const part of parts.slice(1)) data.append((await read(part, table ?? { name, columns })).data);
  return { columns, data };
}

/** With no schema, each file makes a table of its own name. */
async function loadData(files: readonly string[], hasSchema: boolean, store: Store, settings: OpenSettings): Promise<void> {
  const { onWarning, onProgress, data: wanted } = settings;
  const loaded = new Set<string>();
  for (const [done, file] of files.entries()) {
    const { tables } = store.schema;
    const stem = parse(file).name;
    const name =
      [stem, sqlName(stem)].find((spelling) => tables.has(spelling)) ??
      [...tables.keys()].find((known) => sqlName(known) === sqlName(stem)) ??
      sqlName(stem);
    const table = hasSchema ? tables.get(name) : undefined;
    if (!DATA_FILE.test(file)) onWarning(`${file}: skipped, as it is not a CSV, TSV or Parquet file`);
    else if (hasSchema && !table)
      onWarning(`${file}: skipped, as the schema has no table "${name}"${didYouMean(name, tables.keys())}`);
    if (!DATA_FILE.test(file) || (hasSchema && !table)) continue;
    if (loaded.has(name)) fail("duplicateTable", `table "${name}" has two data files`, { file });
    loaded.add(name);
    const [parts, reads] = [await partsOf(file), wanted || !table];
    // Other readers may take a CSV file or a folder otherwise, so they get our rows if we have them.
    if (!reads || (PARQUET_FILE.test(file) && parts[0] === file)) store.files.set(name, file);
    if (!reads) {
      store.unread.add(name);
      continue;
    }
    onProgress?.({ file, done, total: files.length });
    const { columns, data } = await readParts(parts, name, table, settings);
    try {
      if (!table) store.define({ name, columns });
      store.load(table ?? { name, columns }, data);
    } catch (error) {
      throw locate(error, { file });
    }
  }
  store.trustForeignKeys(onWarning);
}

export async function loadPath(path: string, database: Database, store: Store, settings: OpenSettings): Promise<void> {
  const { onWarning } = settings;
  const loadSchema = (file: string): Promise<void> =>
    withFile(file, onWarning, (bytes, warn) => database.exec(decodeText(bytes, warn), { onSkip: warn }));
  if (DATA_FILE.test(basename(path))) return loadData([join(dirname(path), basename(path))], false, store, settings);
  if (!(await isFolder(path))) {
    if (extname(path).toLowerCase() === ".sql") return loadSchema(path);
    fail("invalidParameterValue", "a database is a folder, or a .csv, .tsv, .tbl, .parquet or .sql file", { file: path });
  }
  const entries = await listFolder(path);
  const hasSchema = entries.includes("schema.sql");
  if (hasSchema) await loadSchema(join(path, "schema.sql"));
  const files = entries.includes("data")
    ? (await listFolder(join(path, "data"))).map((entry) => join(path, "data", entry))
    : entries.filter((entry) => DATA_FILE.test(entry) || OTHER_DATA_FILE.test(entry)).map((entry) => join(path, entry));
  for (const stray of entries.includes("data") ? entries.filter((entry) => DATA_FILE.test(entry)) : [])
    onWarning(`${join(path, stray)}: skipped, as the folder has its tables in data/`);
  await loadData(files, hasSchema, store, settings);
  if (!entries.includes("statistics.json")) return;
  await withFile(join(path, "statistics.json"), onWarning, (bytes, warn) => store.describe(parseJson(decodeText(bytes, warn))));
}
