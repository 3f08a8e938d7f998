// Reads one table from its file or its parts.
import type { TableSchema } from "../algebra/index.js";
import {
  type CsvFields,
  partitionKeysOf,
  type ReadTable,
  readParquet,
  splitCsv,
  tableOfCsv,
  unionOfParts,
  type Warn,
  withKeys,
  withoutKeys,
  withShortNames,
} from "../storage/index.js";
import { fail } from "../support/index.js";
import { aboutFile, withFile } from "./disk.js";
import { isParquetPart, type TableSource } from "./folder-layout.js";
import type { OpenSettings } from "./open.js";
import { decodeText } from "./text.js";

/** Node.js keeps the bytes of small files in a buffer that they share. */
function bufferOf(bytes: Uint8Array): ArrayBuffer {
  const own = bytes.byteLength === bytes.buffer.byteLength ? bytes : new Uint8Array(bytes);
  return own.buffer as ArrayBuffer;
}

/** With no table, the files settle the columns. */
export async function readSource(
  { path, parts }: TableSource,
  table: TableSchema | undefined,
  { onWarning, csv }: OpenSettings,
): Promise<ReadTable> {
  const isParquet = isParquetPart(parts[0]);
  const odd = parts.find((part) => isParquetPart(part) !== isParquet);
  if (odd)
    fail("badFileFormat", `a table's parts must be all Parquet or all CSV, but this is unlike ${parts[0].file}`, {
      file: odd.file,
    });
  const keys = partitionKeysOf(parts);
  const inFiles = table && withoutKeys(table, keys);
  const [parquets, csvs]: [(ReadTable & { file: string })[], CsvFields[]] = [[], []];
  for (const { file } of parts) {
    await withFile(file, onWarning, async (bytes, warn) => {
      if (isParquet) parquets.push({ ...(await readParquet(bufferOf(bytes), inFiles, warn)), file });
      else
        csvs.push({
          ...splitCsv(decodeText(bytes, warn, csv.encoding), inFiles, csv, warn),
          file: file === path ? undefined : file,
        });
    });
  }
  return aboutFile(path, onWarning, (warn: Warn) => {
    const read = isParquet ? unionOfParts(parquets, warn) : tableOfCsv(csvs, inFiles, csv, warn);
    const counted = parts.map((part, at) => ({ ...part, length: (isParquet ? parquets[at].data : csvs[at]).length }));
    return withShortNames(withKeys(read, keys, counted, table, warn), warn);
  });
}
