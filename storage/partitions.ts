// Hive partitioning: a folder named key=value gives that value to all the rows under it.
import {
  type ColumnSchema,
  formatDatum,
  hashKey,
  notDistinctData,
  parseDatum,
  type TableSchema,
  type TypeName,
} from "../algebra/index.js";
import { fail, unlessItFails } from "../support/index.js";
import { convertColumn } from "./conversion.js";
import { columnsOf, type FileTable, loosely, type ReadTable, sqlName, tableOf, type Warn } from "./header.js";
import { claimHeap } from "./heap.js";
import { encode, totalLength, type Vector } from "./vectors/index.js";
import { compacted, valuesOf } from "./whole-vectors.js";

export interface Part {
  readonly file: string;
  /** The names of the folders between the table's and the file. */
  readonly folders: readonly string[];
}

/** A key, with its value in each part. */
export interface PartitionKey {
  readonly name: string;
  readonly texts: readonly (string | null)[];
}

const HIVE_NULL = "__HIVE_DEFAULT_PARTITION__";
const KEY_TYPES: readonly TypeName[] = ["boolean", "integer", "bigint", "numeric", "date", "timestamp", "timestamptz"];

export const isPartitionName = (name: string): boolean => name.indexOf("=") > 0;

/** A percent sign that starts no escape of UTF-8 stands for itself. */
function unescaped(text: string): string {
  return text.replace(/(%[\da-f]{2})+/gi, (escapes) => {
    try {
      return decodeURIComponent(escapes);
    } catch {
      return escapes;
    }
  });
}

export function partitionKeysOf(parts: readonly Part[]): PartitionKey[] {
  const maps = parts.map(({ file, folders }) => {
    const pairs = folders.filter(isPartitionName).map((folder) => folder.split(/=(.*)/s).map(unescaped));
    const map = new Map(pairs.map(([key, text]) => [sqlName(key), text === HIVE_NULL ? null : text]));
    return map.size === pairs.length ? map : fail("duplicateColumn", "its folders name a partition key twice", { file });
  });
  const keysOf = (at: number): string => [...maps[at].keys()].sort().join(", ") || "nothing";
  const odd = parts.findIndex((_, at) => keysOf(at) !== keysOf(0));
  if (odd >= 0)
    fail("badFileFormat", `this part is partitioned by ${keysOf(odd)}, but ${parts[0].file} by ${keysOf(0)}`, {
      file: parts[odd].file,
    });
  return [...maps[0].keys()].map((name) => ({ name, texts: maps.map((map) => map.get(name) ?? null) }));
}

const isFor = (key: PartitionKey, { name }: ColumnSchema): boolean => loosely(key.name) === loosely(name);

/** What is left for the files to hold. */
export function withoutKeys(table: TableSchema, keys: readonly PartitionKey[]): FileTable {
  const columns = table.columns.filter((column) => !keys.some((key) => isFor(key, column)));
  return { ...table, columns, partitionKeys: keys.map(({ name }) => name) };
}

/** Besides Hive's word, some writers use these. */
const looksNull = (text: string | null): boolean => text === null || text === "" || text === "NULL";

/** The first type that prints each value as it was written, and keeps them apart. So 01 is text. */
function inferredType({ texts }: PartitionKey): TypeName {
  // Arrow pads the fraction of a second with zeros.
  const plainly = (text: string | null): string => `${text}`.toLowerCase().replace(/(:\d\d)(?:\.0+|(\.\d*[1-9])0+)$/, "$1$2");
  const distinct = [...new Set(texts.filter((text) => !looksNull(text)).map(plainly))];
  const fits = (type: TypeName): boolean => {
    const values = distinct.map((text) => unlessItFails(() => parseDatum(text, type)) ?? null);
    const isSame = values.every((value, at) => value !== null && formatDatum(value, type) === distinct[at]);
    return isSame && new Set(values.map(hashKey)).size === values.length;
  };
  return (distinct.length > 0 && KEY_TYPES.find(fits)) || "text";
}

function keyValues(key: PartitionKey, column: ColumnSchema, parts: readonly (Part & { length: number })[], warn: Warn): Vector {
  const isText = column.type === "text";
  if (isText && key.texts.includes("NULL"))
    warn(`${key.name}=NULL is read as text; for NULL, name the folder ${key.name}=${HIVE_NULL}`);
  const texts = key.texts.map((text) => (!isText && looksNull(text) ? null : text));
  const byPart = convertColumn(texts, "text", column, warn, {
    describe: (at) => `in the path ${parts[at].file}`,
    refuse: ({ condition, reason }, at) => fail(condition, `${reason}, which a folder's name gives`, { file: parts[at].file }),
  });
  const partOfRow = new Int32Array(totalLength(parts));
  let start = 0;
  for (const [at, { length }] of parts.entries()) {
    partOfRow.fill(at, start, start + length);
    start += length;
  }
  claimHeap(8 * partOfRow.length);
  return compacted(encode(byPart).gather(partOfRow));
}

/** Adds a column for each key. As in Spark, the folders overrule a column that the files have too. */
export function withKeys(
  read: ReadTable,
  keys: readonly PartitionKey[],
  parts: readonly (Part & { readonly length: number })[],
  table: TableSchema | undefined,
  warn: Warn,
): ReadTable {
  if (keys.length === 0) return read;
  const columns = new Map(columnsOf(read).map((filled) => [filled.column.name, filled]));
  for (const key of keys) {
    const known = (table ?? read).columns.find((column) => isFor(key, column));
    if (table && !known) {
      warn(`the partition key "${key.name}" is not read, as table "${table.name}" has no such column`);
      continue;
    }
    const column = known ?? { name: key.name, type: inferredType(key) };
    const values = keyValues(key, column, parts, warn);
    const inFiles = columns.get(column.name)?.values;
    if (inFiles && valuesOf(inFiles).some((own, row) => !notDistinctData(own, values.at(row))))
      warn(`the files and the folders' names disagree on column "${column.name}", and the names are taken`);
    columns.set(column.name, { column, values });
  }
  return tableOf(table?.columns.flatMap(({ name }) => columns.get(name) ?? []) ?? [...columns.values()], read.data.length);
}
