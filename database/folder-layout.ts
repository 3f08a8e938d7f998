// Finds which files make which table. Whatever is left over gets a warning, unless it is plainly not data.
import { basename, join, resolve } from "node:path";
import { isPartitionName, type Part, type Warn } from "../storage/index.js";
import { isFolder, listFolder } from "./disk.js";

export const DATA_FILE = /\.(csv|tsv|tbl|psv|parquet|parq|pq)(\.gz|\.gzip)?$/i;
export const PARQUET_FILE = /\.(parquet|parq|pq)(\.gz|\.gzip)?$/i;
export const SCHEMA_FILES = ["schema.sql", "schema.sql.gz"];
const OWN_ENTRIES = [...SCHEMA_FILES, "data", "statistics.json", "queries", "cardinalities"];
/** Documentation, checksums, markers such as _SUCCESS, and what systems leave behind. */
const NOT_DATA =
  /\.(md|rst|html?|pdf|crc|slt)$|^(readme|licen[cs]e|notice|copying|changelog)(\.txt)?$|^(thumbs\.db|desktop\.ini|node_modules|__macosx)$|^_(success|temporary|(common_)?metadata|(started|committed)_.*)$/i;
/** How Spark, Hadoop, Dask, DuckDB and Arrow name their parts. */
const PART_NAME = /^(part[-.]([mr]-)?\d|data_\d{1,3}\.|[\da-f]{32}\b)/;
const TABLE_LOGS = ["_delta_log", "_spark_metadata"];

/** A file, or a folder of parts. */
export interface TableSource {
  readonly path: string;
  /** Its name, without the extension. */
  readonly stem: string;
  readonly parts: readonly Part[];
  /** A folder with a plain name, beside data files. It may as well hold their backups or raw material. */
  readonly isDoubtful?: boolean;
}

async function entriesOf(folder: string, known: readonly string[] = []): Promise<string[]> {
  return (await listFolder(folder)).filter((name) => !NOT_DATA.test(name) && !known.includes(name));
}

/** The data files under a folder, and all the other files. */
async function walk(
  folder: string,
  folders: string[],
  found: { parts: Part[]; strays: string[] },
  warn: Warn,
  known?: string[],
): Promise<void> {
  for (const name of await entriesOf(folder, known)) {
    const file = join(folder, name);
    if (TABLE_LOGS.includes(name))
      warn(`${file}: this log is not read, so parts that it has removed or not yet committed are read too`);
    // Spark and Hive take such a name as hidden.
    else if (name.startsWith("_") && !isPartitionName(name)) found.strays.push(file);
    else if (await isFolder(file)) await walk(file, [...folders, name], found, warn);
    else if (DATA_FILE.test(name)) found.parts.push({ file, folders });
    else found.strays.push(file);
  }
}

/** Undefined, with a warning, if the path holds no data that can be read. */
export async function sourceAt(path: string, warn: Warn, known?: string[]): Promise<TableSource | undefined> {
  const stem = basename(resolve(path)).replace(DATA_FILE, "");
  if (!(await isFolder(path))) {
    if (DATA_FILE.test(path)) return { path, stem, parts: [{ file: path, folders: [] }] };
    warn(`${path}: skipped, as it is not a CSV, TSV or Parquet file`);
    return undefined;
  }
  const [parts, strays]: [Part[], string[]] = [[], []];
  await walk(path, [], { parts, strays }, warn, known);
  if (parts.length === 0) {
    warn(`${path}: skipped, as it holds no CSV, TSV or Parquet file`);
    return undefined;
  }
  if (strays.length > 0)
    warn(
      `${strays[0]}: skipped${strays.length > 1 ? ` with ${strays.length - 1} more` : ""}, as it is not named like a CSV, TSV or Parquet part`,
    );
  const deep = parts.find(({ folders }) => !folders.every(isPartitionName));
  if (deep) warn(`${deep.file}: read as a part of "${stem}", though its folder is not named key=value`);
  return { path, stem, parts };
}

async function sourcesIn(folder: string, warn: Warn, known?: string[]): Promise<TableSource[]> {
  const names = await entriesOf(folder, known);
  const files = names.filter((name) => DATA_FILE.test(name));
  const isOneTable = files.every((name) => PART_NAME.test(name)) && (files.length > 0 || names.some(isPartitionName));
  if (isOneTable) return [await sourceAt(folder, warn, known)].filter((source) => source !== undefined);
  const sources: TableSource[] = [];
  for (const name of names) {
    const source = await sourceAt(join(folder, name), warn);
    if (source) sources.push({ ...source, isDoubtful: files.length > 0 && !DATA_FILE.test(name) });
  }
  return sources.sort((a, b) => Number(a.isDoubtful) - Number(b.isDoubtful));
}

/** The tables of a database folder, which has them in data/ or else in itself. */
export async function sourcesOfDatabase(folder: string, warn: Warn): Promise<TableSource[]> {
  if (!(await listFolder(folder)).includes("data")) return sourcesIn(folder, warn, OWN_ENTRIES);
  // Beside data/, scripts and settings are to be expected.
  for (const name of await entriesOf(folder, OWN_ENTRIES))
    if (!/\.(json|[cm]?[jt]s|py|sh|ya?ml|toml)$/i.test(name))
      warn(`${join(folder, name)}: skipped, as the folder has its tables in data/`);
  return sourcesIn(join(folder, "data"), warn);
}
