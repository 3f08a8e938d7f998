// A column has a chunk in each row group, and a chunk is a series of pages.
import type { ColumnMetaData, Compressors, SchemaTree } from "hyparquet";
import type { Library } from "./library.js";

export interface Chunk {
  readonly metadata: ColumnMetaData;
  readonly bytes: Uint8Array;
}

/** A leaf of the file's schema, with all that it takes to read it. */
export interface StoredLeaf {
  readonly library: Library;
  readonly compressors: Compressors;
  /** From the schema's root to the leaf. */
  readonly path: SchemaTree[];
  readonly chunks: readonly Chunk[];
}

export type PageHeader = ReturnType<Library["parquetHeader"]>;

export interface Page {
  readonly header: PageHeader;
  readonly isDictionary: boolean;
  readonly encoding: string;
  /** NULLs included. */
  readonly count: number;
  /** Still compressed. */
  readonly bytes: Uint8Array;
}

export const viewOf = (bytes: Uint8Array): DataView => new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);

export function chunkIn(file: ArrayBuffer, metadata: ColumnMetaData): Chunk {
  const start = metadata.dictionary_page_offset || metadata.data_page_offset;
  return { metadata, bytes: new Uint8Array(file, Number(start), Number(metadata.total_compressed_size)) };
}

function contentHeaderOf(header: PageHeader): { num_values: number; encoding: string } | undefined {
  if (header.type === "DICTIONARY_PAGE") return header.dictionary_page_header;
  if (header.type === "DATA_PAGE_V2") return header.data_page_header_v2;
  return header.type === "DATA_PAGE" ? header.data_page_header : undefined;
}

/** Without the data pages that are empty. */
export function* pagesOf({ metadata, bytes }: Chunk, { parquetHeader }: Library): Generator<Page> {
  const reader = { view: viewOf(bytes), offset: 0 };
  for (let left = Number(metadata.num_values); left > 0 && reader.offset < bytes.length; ) {
    const header = parquetHeader(reader);
    const isDictionary = header.type === "DICTIONARY_PAGE";
    const page = contentHeaderOf(header);
    const isSound = page && page.num_values >= 0 && header.compressed_page_size >= 0;
    if (!isSound || (!isDictionary && page.num_values > left)) throw new Error("a page's header is damaged");
    // Some old writers give a chunk's size without its dictionary's header, so the last page may reach beyond it.
    const content = new Uint8Array(bytes.buffer, bytes.byteOffset + reader.offset, header.compressed_page_size);
    reader.offset += content.length;
    if (!isDictionary) left -= page.num_values;
    if (isDictionary || page.num_values > 0)
      yield { header, isDictionary, encoding: page.encoding, count: page.num_values, bytes: content };
  }
}

/** The same chunk in memory of its own, so that the rest of the file can be let go. */
export function copyOf(chunk: Chunk, library: Library): Chunk {
  const { buffer, byteOffset } = chunk.bytes;
  let end = byteOffset;
  for (const { bytes } of pagesOf(chunk, library)) end = bytes.byteOffset + bytes.length;
  return { ...chunk, bytes: new Uint8Array(buffer.slice(byteOffset, end)) };
}
