// Finds which files make which table. Whatever is left over gets a warning, unless it is plainly not data.
import { basename, join, resolve } from "node:path";
import { isPartitionName, type Part, type Warn } from "../storage/index.js";
import { CascadesError } from "../support/index.js";
import { isFolder, listFolder, realPathOf, startOf } from "./disk.js";

export const DATA_FILE = /\.(csv|tsv|tbl|psv|parquet|parq|pq)(\.gz|\.gzip)?$/i;
const TEXT_FILE = /\.(csv|tsv|tbl|psv)(\.gz|\.gzip)?$/i;
export const SCHEMA_FILES = ["schema.sql", "schema.sql.gz"];
const OWN_ENTRIES = [...SCHEMA_FILES, "data", "statistics.json", "queries", "cardinalities"];
/** Documentation, checksums, markers such as _SUCCESS, lock files, and what systems leave behind. */
const NOT_DATA =
  /\.(md|rst|html?|pdf|crc|slt)$|^(\._|~\$)|^(thumbs\.db|desktop\.ini|node_modules|__macosx)$|^_(success|(common_)?metadata|(started|committed)_.*)$/i;
/** As a folder, one of these may be a table. */
const NOTES = /^(readme|licen[cs]e|notice|copying|changelog)(\.txt)?$/i;
/** How Spark, Hadoop, Dask and Arrow name their parts. */
const PART_NAME = /^(part[-.]([mr]-)?\d|[\da-f]{32}\b)/;
/** People name tables so too, but they count from one. */
const LATER_PART_NAME = /^part[-.][1-9]\d{0,3}\./;
const TABLE_LOGS = ["_delta_log", "_spark_metadata"];
const MAX_NAMED_STRAYS = 10;

/** A file, or a folder of parts. */
export interface TableSource {
  readonly path: string;
  /** Its name, without the extension. */
  readonly stem: string;
  readonly parts: readonly Part[];
  /** A folder with a plain name, beside data files. It may as well hold their backups or raw material. */
  readonly isDoubtful?: boolean;
}

export const isParquetPart = ({ file }: Part): boolean => !TEXT_FILE.test(file);

const stemOf = (path: string): string => basename(resolve(path)).replace(DATA_FILE, "");

/** Queries are often kept beside the data. Other SQL may define tables or rows. */
async function isQueryFile(path: string): Promise<boolean> {
  if (!/\.sql$/i.test(path)) return false;
  const start = await startOf(path, 2 ** 12).catch(() => "");
  return /^\W*(select|with|values|table|explain)\b/i.test(start.replace(/--.*|\/\*[\s\S]*?\*\//g, ""));
}

async function isNotData(path: string): Promise<boolean> {
  const name = basename(path);
  if (NOTES.test(name)) return !(await isFolder(path).catch(() => false));
  return NOT_DATA.test(name) || isQueryFile(path);
}

/** The names that may be data. */
async function entriesOf(folder: string, warn: Warn, known: readonly string[] = []): Promise<string[]> {
  const names: string[] = [];
  for (const name of await listFolder(folder)) {
    const path = join(folder, name);
    if (known.includes(name) || (await isNotData(path))) continue;
    if (!name.startsWith(".")) names.push(name);
    else if (DATA_FILE.test(name)) warn(`${path}: skipped, as it is hidden`);
  }
  return names;
}

interface Found {
  readonly parts: Part[];
  /** The paths of all the other files, from the table's folder. */
  readonly strays: string[];
  /** The real paths of the folders, as a link may lead to one again. */
  readonly seen: Set<string>;
}

async function walk(folder: string, folders: string[], found: Found, warn: Warn, known?: string[]): Promise<void> {
  const real = await realPathOf(folder);
  if (found.seen.has(real)) return warn(`${folder}: skipped, as it links to a folder that it is in`);
  const inside = { ...found, seen: new Set(found.seen).add(real) };
  for (const name of await entriesOf(folder, warn, known)) {
    const file = join(folder, name);
    if (TABLE_LOGS.includes(name))
      warn(`${file}: this log is not read, so parts that it has removed or not yet committed are read too`);
    // Spark and Hive take such a name as hidden.
    else if (name.startsWith("_") && !isPartitionName(name)) found.strays.push(join(...folders, name));
    else if (await isFolder(file)) await walk(file, [...folders, name], inside, warn);
    // Hive and Trino give their parts no extension.
    else if (DATA_FILE.test(name) || (!name.includes(".") && (await startOf(file, 4)) === "PAR1"))
      found.parts.push({ file, folders });
    else found.strays.push(join(...folders, name));
  }
}

/** Undefined, with a warning, if the path holds no data that can be read. */
export async function sourceAt(path: string, warn: Warn, known?: string[]): Promise<TableSource | undefined> {
  const stem = stemOf(path);
  if (!(await isFolder(path))) {
    if (DATA_FILE.test(path)) return { path, stem, parts: [{ file: path, folders: [] }] };
    warn(`${path}: skipped, as it is not a CSV, TSV or Parquet file`);
    return undefined;
  }
  // `cascades bench` may have its output in the folder that it reads.
  const names = await listFolder(path);
  if (names.length === 0 || ["report.json", "report.html"].every((name) => names.includes(name))) return undefined;
  const [parts, strays]: [Part[], string[]] = [[], []];
  await walk(path, [], { parts, strays, seen: new Set() }, warn, known);
  if (parts.length === 0) {
    warn(`${path}: skipped, as it holds no CSV, TSV or Parquet file`);
    return undefined;
  }
  const more = strays.length > MAX_NAMED_STRAYS ? ` and ${strays.length - MAX_NAMED_STRAYS} more` : "";
  if (strays.length > 0)
    warn(
      `${path}: skipped what is not named like a CSV, TSV or Parquet part: ${strays.slice(0, MAX_NAMED_STRAYS).join(", ")}${more}`,
    );
  const deep = parts.find(({ folders }) => !folders.every(isPartitionName));
  if (deep) warn(`${deep.file}: read as a part of "${stem}", though its folder is not named key=value`);
  return { path, stem, parts };
}

type IsDeclared = (stem: string) => boolean;

/** Whether a folder's entries are the parts or partitions of one table, and not tables. */
function areParts(names: readonly string[], isDeclared: IsDeclared): boolean {
  const files = names.filter((name) => DATA_FILE.test(name));
  if (names.map(stemOf).some(isDeclared) || !files.every((name) => PART_NAME.test(name))) return false;
  return names.some(isPartitionName) || files.some((name) => !LATER_PART_NAME.test(name));
}

async function sourcesIn(folder: string, isDeclared: IsDeclared, warn: Warn, known?: string[]): Promise<TableSource[]> {
  if (areParts(await entriesOf(folder, () => {}, known), isDeclared))
    return [await sourceAt(folder, warn, known)].filter((source) => source !== undefined);
  const names = await entriesOf(folder, warn, known);
  const hasFiles = names.some((name) => DATA_FILE.test(name));
  const sources: TableSource[] = [];
  for (const name of names) {
    const [path, isNamedAsData] = [join(folder, name), DATA_FILE.test(name)];
    try {
      const source = await sourceAt(path, warn);
      if (source) sources.push({ ...source, isDoubtful: hasFiles && !isNamedAsData });
    } catch (error) {
      // A broken link, or a folder such as lost+found, need not stop the rest.
      if (isNamedAsData || isDeclared(name) || !(error instanceof CascadesError)) throw error;
      warn(`${path}: skipped, as it cannot be read: ${error.message}`);
    }
  }
  return sources.sort((a, b) => Number(a.isDoubtful) - Number(b.isDoubtful));
}

/** The tables of a database folder, which has them in data/ or else in itself. */
export async function sourcesOfDatabase(folder: string, isDeclared: IsDeclared, warn: Warn): Promise<TableSource[]> {
  if (!(await listFolder(folder)).includes("data")) return sourcesIn(folder, isDeclared, warn, OWN_ENTRIES);
  // Beside data/, scripts and settings are to be expected.
  for (const name of await entriesOf(folder, warn, OWN_ENTRIES))
    if (!/\.(json|[cm]?[jt]s|py|sh|ya?ml|toml)$/i.test(name))
      warn(`${join(folder, name)}: skipped, as the folder has its tables in data/`);
  return sourcesIn(join(folder, "data"), isDeclared, warn);
}
