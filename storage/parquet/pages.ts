// Has the library decode a column, page by page. It would take a whole row group at once, which may be more than the heap holds.
import type { DecodedArray } from "hyparquet";
import type { Datum } from "../../algebra/index.js";
import { claimHeap, VALUE_BYTES } from "../heap.js";
import { type Chunk, type Page, pagesOf, type StoredLeaf, viewOf } from "./chunks.js";
import type { Leaf } from "./leaves.js";

/** A leaf's part of a row. Each repeated field above it, and each optional group, adds a level of lists. */
export type Levels = Datum | Levels[];

/** What the library needs for a value of bytes, until it is decoded. */
export const VIEW_BYTES = 120;

export function decodeAll(items: DecodedArray, leaf: Leaf): Levels[] {
  const decoded: Levels[] = [];
  for (const item of items) decoded.push(item === null ? null : Array.isArray(item) ? decodeAll(item, leaf) : leaf.decode(item));
  return decoded;
}

/** A page's values as the file holds them. The rows of a nested column are added to `earlier`, whose last may go on here. */
export function rawValuesOf(
  { library, compressors, path }: StoredLeaf,
  { metadata: { type, codec, path_in_schema } }: Chunk,
  page: Page,
  dictionary?: DecodedArray,
  earlier?: unknown[],
): DecodedArray {
  // The library would round decimals and timestamps. Under an annotation that says nothing of values, it leaves them alone.
  const element = { ...path[path.length - 1].element, logical_type: undefined, converted_type: "LIST" as const };
  const { parsers, readPage } = library;
  const decoder = { pathInSchema: path_in_schema, schemaPath: path, type, element, codec, parsers, compressors, utf8: false };
  const isCoded = !page.isDictionary && page.encoding.endsWith("_DICTIONARY");
  const valueBytes = isCoded ? 24 : VALUE_BYTES + (type.endsWith("ARRAY") ? VIEW_BYTES : 0);
  claimHeap(page.count * (valueBytes + (earlier ? VALUE_BYTES * path.length : 0)) + 2 * page.header.uncompressed_page_size);
  const { data = [] } = readPage({ view: viewOf(page.bytes), offset: 0 }, page.header, decoder, dictionary, earlier, 0);
  // Values that share their beginnings take far more room than their page.
  if (!earlier && page.encoding === "DELTA_BYTE_ARRAY") claimHeap(weightOf(data));
  return data;
}

/** For a leaf within a list, a map or a struct. */
export function readNested(stored: StoredLeaf, leaf: Leaf): Levels[] {
  const rows: Levels[] = [];
  for (const chunk of stored.chunks) {
    // A row may go on in the next page, so the rows are decoded at the end.
    const nested: unknown[] = [];
    let dictionary: DecodedArray | undefined;
    for (const page of pagesOf(chunk, stored.library)) {
      // An array that grows is copied.
      claimHeap(12 * rows.length);
      const data = rawValuesOf(stored, chunk, page, dictionary, nested);
      if (page.isDictionary) dictionary = data;
      else if (data !== nested) for (const item of data) nested.push(item);
    }
    for (const row of nested) {
      claimHeap(weightOf(row));
      rows.push(decodeAll([row], leaf)[0]);
    }
  }
  return rows;
}

/** Roughly the bytes that a copy of a nested value takes. */
export function weightOf(value: unknown): number {
  if (Array.isArray(value)) return value.reduce((bytes: number, item) => bytes + weightOf(item), VALUE_BYTES);
  return VALUE_BYTES + (typeof value === "string" || value instanceof Uint8Array ? 2 * value.length : 0);
}
