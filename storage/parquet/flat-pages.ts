// The pages of a column that is not nested, taken apart without an object for each value.
import type { DecodedArray } from "hyparquet";
import { gatherIntegers, NO_ROW } from "../vectors/index.js";
import { type Chunk, type Page, pagesOf, type StoredLeaf, viewOf } from "./chunks.js";
import { rawValuesOf } from "./pages.js";
import { decodeRuns, isOneRunOfOnes } from "./runs.js";

/** Values one after another, in Parquet's encoding PLAIN. None is NULL. */
export interface PlainValues {
  readonly bytes: Uint8Array;
  readonly count: number;
  readonly isDictionary: boolean;
}

export type FlatPage =
  | {
      /** The page's own, or else its chunk's dictionary. */
      readonly values: PlainValues;
      /** For each row, its value's place, or `NO_ROW` for NULL. Without it, the rows are the values. */
      readonly places?: Int32Array;
    }
  /** The library decodes the rarer encodings. */
  | { readonly raw: DecodedArray };

function decompressed({ library, compressors }: StoredLeaf, chunk: Chunk, bytes: Uint8Array, length: number): Uint8Array {
  return library.decompressPage(bytes, length, chunk.metadata.codec, compressors);
}

/** A data page starts with a bit for each row, set unless it is NULL. The two versions of pages differ in what they compress. */
function partsOf(stored: StoredLeaf, chunk: Chunk, { header, bytes }: Page): { presence?: Uint8Array; body: Uint8Array } {
  const isOptional = stored.path[1].element.repetition_type !== "REQUIRED";
  const second = header.type === "DATA_PAGE_V2" && header.data_page_header_v2;
  if (second) {
    const start = second.repetition_levels_byte_length;
    const end = start + second.definition_levels_byte_length;
    const [rest, length] = [bytes.subarray(end), header.uncompressed_page_size - end];
    return {
      presence: isOptional ? bytes.subarray(start) : undefined,
      body: second.is_compressed === false || length === 0 ? rest : decompressed(stored, chunk, rest, length),
    };
  }
  const whole = decompressed(stored, chunk, bytes, header.uncompressed_page_size);
  if (!isOptional) return { body: whole };
  const end = 4 + viewOf(whole).getUint32(0, true);
  return { presence: whole.subarray(4), body: whole.subarray(end) };
}

/** Numbers the rows that are not NULL, in place, and gives the others `NO_ROW`. It returns how many it numbered. */
function numberPresent(bits: Int32Array): number {
  let count = 0;
  for (let row = 0; row < bits.length; row++) bits[row] = bits[row] ? count++ : NO_ROW;
  return count;
}

function codesIn(body: Uint8Array, count: number, entries: number): Int32Array {
  const codes = decodeRuns(body.subarray(1), body[0], count);
  for (let at = 0; at < count; at++) if (codes[at] >>> 0 >= entries) throw new Error("a value is not in its page's dictionary");
  return codes;
}

function dataPage(stored: StoredLeaf, chunk: Chunk, page: Page, dictionary?: PlainValues): FlatPage {
  const isCoded = page.encoding?.endsWith("_DICTIONARY");
  if (!isCoded && page.encoding !== "PLAIN") return { raw: rawValuesOf(stored, chunk, page) };
  const { presence, body } = partsOf(stored, chunk, page);
  const mayHaveNull = presence && !isOneRunOfOnes(presence, page.count);
  const places = mayHaveNull ? decodeRuns(presence, 1, page.count) : undefined;
  const count = places ? numberPresent(places) : page.count;
  if (!isCoded) return { values: { bytes: body, count, isDictionary: false }, places };
  const values = dictionary ?? { bytes: new Uint8Array(), count: 0, isDictionary: true };
  const codes = codesIn(body, count, values.count);
  return { values, places: places ? gatherIntegers(codes, places, NO_ROW) : codes };
}

export function* flatPagesOf(stored: StoredLeaf, chunk: Chunk): Generator<FlatPage> {
  let dictionary: PlainValues | undefined;
  for (const page of pagesOf(chunk, stored.library)) {
    if (page.isDictionary) {
      const bytes = decompressed(stored, chunk, page.bytes, page.header.uncompressed_page_size);
      dictionary = { bytes, count: page.count, isDictionary: true };
    } else yield dataPage(stored, chunk, page, dictionary);
  }
}
