// A column that is not nested, as a vector. Numbers are decoded at once, which costs no more than checking them.
// Texts cost far more, in time and in memory, so they are only checked, and stay compressed until a query reads them.
import type { Datum } from "../../algebra/index.js";
import { rememberingLast } from "../../support/index.js";
import { DeferredVector, type Survey, spreadRows } from "../deferred-vector.js";
import { claimHeap } from "../heap.js";
import { encode, NO_ROW, PlainVector, type Vector } from "../vectors/index.js";
import { compacted, joined } from "../whole-vectors.js";
import { type Chunk, copyOf, type StoredLeaf } from "./chunks.js";
import { flatPagesOf, type PlainValues } from "./flat-pages.js";
import type { Leaf } from "./leaves.js";
import { decodeAll } from "./pages.js";
import { endsOf, LENGTH_BYTES, readPlainValues, startOf } from "./plain-values.js";

function decodeChunk(stored: StoredLeaf, chunk: Chunk, leaf: Leaf): Vector {
  // Many pages share one dictionary.
  const decode = rememberingLast((values: PlainValues) => readPlainValues(values, stored, chunk.metadata.type, leaf));
  const vectors = Array.from(flatPagesOf(stored, chunk), (page) => {
    if ("raw" in page) return encode(decodeAll(page.raw, leaf) as Datum[]);
    const values = decode(page.values);
    if (!page.places) return values;
    if (values instanceof PlainVector) claimHeap(8 * page.places.length);
    return values.gather(page.places);
  });
  return joined(vectors);
}

function decodeColumn(stored: StoredLeaf, leaf: Leaf): Vector {
  return compacted(joined(stored.chunks.map((chunk) => decodeChunk(stored, chunk, leaf))));
}

/** Undefined if they are not all UTF-8. */
function checkTexts(values: PlainValues, { library }: StoredLeaf): { ends: Uint32Array; longest: number } | undefined {
  const ends = endsOf(values);
  let longest = 0;
  for (let at = 0; at < ends.length; at++) longest = Math.max(longest, ends[at] - startOf(ends, at));
  let texts = values.bytes.subarray(0, ends.at(-1) ?? 0);
  // All are checked in one go, with their lengths between them. A length below 128 passes for ASCII, and others are blanked.
  if (longest >= 128) {
    texts = new Uint8Array(texts);
    for (let at = 0; at < ends.length; at++) texts.fill(0, startOf(ends, at) - LENGTH_BYTES, startOf(ends, at));
  }
  return library.isUtf8(texts) ? { ends, longest } : undefined;
}

/** Finds whatever fault decoding would find. Undefined if only decoding can tell what the texts are. */
function surveyTexts(stored: StoredLeaf, leaf: Leaf, rows: number): Survey | undefined {
  const check = rememberingLast((values: PlainValues) => checkTexts(values, stored));
  const [wanted, spread] = [spreadRows(rows), new Map<number, Datum>()];
  let [length, longest, hasNull] = [0, 0, false];
  for (const chunk of stored.chunks) {
    if (chunk.metadata.type !== "BYTE_ARRAY") return undefined;
    for (const page of flatPagesOf(stored, chunk)) {
      if ("raw" in page) return undefined;
      const { values, places } = page;
      const checked = check(values);
      if (!checked) return undefined;
      const end = length + (places?.length ?? values.count);
      while (wanted[spread.size] < end) {
        const row = wanted[spread.size];
        const place = places ? places[row - length] : row - length;
        const { ends } = checked;
        spread.set(row, place === NO_ROW ? null : leaf.decode(values.bytes.subarray(startOf(ends, place), ends[place])));
      }
      longest = Math.max(longest, checked.longest);
      hasNull ||= places?.includes(NO_ROW) ?? false;
      length = end;
    }
  }
  return { length, longest, hasNull, spread };
}

/** A function of its own, so that the vector keeps only the copies of the chunks alive, and not the file. */
function deferred(survey: Survey, copy: StoredLeaf, leaf: Leaf): Vector {
  return new DeferredVector(survey, () => decodeColumn(copy, leaf));
}

/** `rows` is how many the file says that it has. */
export function readFlat(stored: StoredLeaf, leaf: Leaf, rows: number): Vector {
  const survey = leaf.storedAs === "text" ? surveyTexts(stored, leaf, rows) : undefined;
  if (!survey) return decodeColumn(stored, leaf);
  return deferred(survey, { ...stored, chunks: stored.chunks.map((chunk) => copyOf(chunk, stored.library)) }, leaf);
}
