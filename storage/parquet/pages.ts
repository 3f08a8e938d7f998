// Reads a column page by page. The library would take a whole row group at once, which may be more than the heap holds.
import type { ColumnMetaData, DecodedArray, SchemaTree } from "hyparquet";
import type { Datum } from "../../algebra/index.js";
import { once } from "../../support/index.js";
import { claimHeap, VALUE_BYTES } from "../heap.js";
import type { Leaf } from "./leaves.js";

/** A leaf's part of a row. Each repeated field above it, and each optional group, adds a level of lists. */
export type Levels = Datum | Levels[];

/** What the library needs for a value of bytes, until it is decoded. */
const VIEW_BYTES = 120;

/** The library is slow to load, and many runs do not need it. */
export const loadLibrary = once(async () => {
  const [main, column, { DEFAULT_PARSERS }, { compressors, decompressLz4Raw }] = await Promise.all([
    import("hyparquet"),
    import("hyparquet/src/column.js"),
    import("hyparquet/src/convert.js"),
    import("hyparquet-compressors"),
  ]);
  // A column of NULLs has an empty dictionary, on which the library's LZ4 fails.
  const LZ4_RAW = (input: Uint8Array, length: number): Uint8Array =>
    length === 0 ? new Uint8Array() : decompressLz4Raw(input, length);
  return { ...main, ...column, parsers: DEFAULT_PARSERS, compressors: { ...compressors, LZ4_RAW } };
});

function decodeAll(items: DecodedArray, leaf: Leaf): Levels[] {
  const decoded: Levels[] = [];
  for (const item of items) decoded.push(item === null ? null : Array.isArray(item) ? decodeAll(item, leaf) : leaf.decode(item));
  return decoded;
}

/** Adds a row group's rows to `rows`. The `path` leads from the schema's root to the leaf. */
export async function readChunk(
  file: ArrayBuffer,
  chunk: ColumnMetaData,
  path: SchemaTree[],
  leaf: Leaf,
  rows: Levels[],
): Promise<void> {
  const { parquetHeader, readPage, parsers, compressors } = await loadLibrary();
  const { type, codec, dictionary_page_offset, data_page_offset, total_compressed_size } = chunk;
  // The library would round decimals and timestamps. Under an annotation that says nothing of values, it leaves them alone.
  const element = { ...path[path.length - 1].element, logical_type: undefined, converted_type: "LIST" as const };
  const decoder = {
    pathInSchema: chunk.path_in_schema,
    schemaPath: path,
    type,
    element,
    codec,
    parsers,
    compressors,
    utf8: false,
  };
  const reader = {
    view: new DataView(file, Number(dictionary_page_offset || data_page_offset), Number(total_compressed_size)),
    offset: 0,
  };
  const isFlat = path.length === 2 && element.repetition_type !== "REPEATED";
  // A nested row may go on in the next page, so those are decoded at the end.
  const nested: unknown[] = [];
  let [dictionary, count]: [DecodedArray | undefined, number] = [undefined, 0];
  while (count < chunk.num_values && reader.offset < reader.view.byteLength) {
    const header = parquetHeader(reader);
    const page = header.data_page_header ?? header.data_page_header_v2 ?? header.dictionary_page_header;
    if (!page || page.num_values < 0 || header.compressed_page_size < 0) throw new Error("a page's header is damaged");
    const isDictionary = header.type === "DICTIONARY_PAGE";
    const isCoded = !isDictionary && page.encoding.endsWith("_DICTIONARY");
    const valueBytes =
      (isFlat ? 0 : VALUE_BYTES * path.length) + (isCoded ? 24 : VALUE_BYTES + (type.endsWith("ARRAY") ? VIEW_BYTES : 0));
    const bytes = page.num_values * valueBytes + 2 * header.uncompressed_page_size;
    // An array that grows is copied, and one of floats is boxed at its first NULL.
    claimHeap(bytes + rows.length * (type === "DOUBLE" || type === "FLOAT" || type === "INT64" ? 24 : 12));
    const { data = [] } = readPage(reader, header, decoder, dictionary, isFlat ? undefined : nested, 0);
    if (isDictionary) dictionary = isFlat ? decodeAll(data, leaf) : data;
    else count += page.num_values;
    if (isDictionary || page.num_values === 0) continue;
    // Values that share their beginnings take far more room than their page.
    if (isFlat && page.encoding === "DELTA_BYTE_ARRAY") claimHeap(weightOf(data));
    if (isFlat) for (const item of data) rows.push(item === null || isCoded ? item : leaf.decode(item));
    else if (data !== nested) for (const item of data) nested.push(item);
  }
  for (const row of nested) {
    claimHeap(weightOf(row));
    rows.push(decodeAll([row], leaf)[0]);
  }
}

/** Roughly the bytes that a copy of a nested value takes. */
export function weightOf(value: unknown): number {
  if (Array.isArray(value)) return value.reduce((bytes: number, item) => bytes + weightOf(item), VALUE_BYTES);
  return VALUE_BYTES + (typeof value === "string" || value instanceof Uint8Array ? 2 * value.length : 0);
}
