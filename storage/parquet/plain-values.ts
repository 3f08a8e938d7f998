// From values in Parquet's encoding PLAIN to a vector.
import type { ParquetType } from "hyparquet";
import type { Datum } from "../../algebra/index.js";
import { claimHeap, VALUE_BYTES } from "../heap.js";
import {
  DecimalVector,
  DictionaryVector,
  encode,
  type Numbers,
  NumberVector,
  PlainVector,
  type Vector,
} from "../vectors/index.js";
import { type StoredLeaf, viewOf } from "./chunks.js";
import type { PlainValues } from "./flat-pages.js";
import { INFINITE_DATE, type Leaf, REPLACEMENT } from "./leaves.js";
import { decodeAll, VIEW_BYTES } from "./pages.js";

/** A value of bytes comes after its length, which takes so many. */
export const LENGTH_BYTES = 4;

/** What a string takes beside its characters, with its place in an array. */
const TEXT_BYTES = 32;

/** Where each value of bytes ends. */
export function endsOf({ bytes, count }: PlainValues): Uint32Array {
  const view = viewOf(bytes);
  const ends = new Uint32Array(count);
  let end = 0;
  for (let at = 0; at < count; at++) {
    end += LENGTH_BYTES + view.getUint32(end, true);
    ends[at] = end;
  }
  if (end > bytes.length) throw new Error("a page ends before its values do");
  return ends;
}

export const startOf = (ends: Uint32Array, at: number): number => LENGTH_BYTES + (at === 0 ? 0 : ends[at - 1]);

function textsOf(values: PlainValues, { library }: StoredLeaf, leaf: Leaf): Vector {
  const { bytes, count, isDictionary } = values;
  const ends = endsOf(values);
  claimHeap(count * TEXT_BYTES + bytes.length * (library.isAscii(bytes) ? 1 : 2));
  const buffer = library.Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  const texts = new Array<Datum>(count);
  for (let at = 0; at < count; at++) {
    const text = buffer.toString("utf8", startOf(ends, at), ends[at]);
    // The leaf tells whether this character was written, or stands for bytes that are not UTF-8.
    texts[at] = text.includes(REPLACEMENT) ? leaf.decode(bytes.subarray(startOf(ends, at), ends[at])) : text;
  }
  if (!isDictionary) return new PlainVector(texts);
  return new DictionaryVector(
    Int32Array.from(texts.keys(), (at) => at + 1),
    [null, ...texts],
  );
}

/** Integers of 64 bits, if all of them need only 32. Most do. */
function smallIntegersOf(view: DataView, count: number): Int32Array | undefined {
  const integers = new Int32Array(count);
  for (let at = 0; at < count; at++) {
    integers[at] = view.getInt32(8 * at, true);
    // The upper half must only repeat the sign.
    if (view.getInt32(8 * at + 4, true) !== integers[at] >> 31) return undefined;
  }
  return integers;
}

/** Integers of 64 bits, if a float holds each exactly. */
function safeIntegersOf(view: DataView, count: number): Float64Array | undefined {
  const numbers = new Float64Array(count);
  for (let at = 0; at < count; at++) {
    numbers[at] = view.getInt32(8 * at + 4, true) * 2 ** 32 + view.getUint32(8 * at, true);
    if (Math.abs(numbers[at]) > Number.MAX_SAFE_INTEGER) return undefined;
  }
  return numbers;
}

/** Undefined unless a vector can hold the numbers just as the file does. */
function numbersAsStored(values: PlainValues, type: ParquetType, leaf: Leaf): Numbers | undefined {
  const { bytes, count } = values;
  // The bytes are copied, since a typed array has to start at a multiple of its elements' size.
  const copied = (size: number): ArrayBufferLike => bytes.buffer.slice(bytes.byteOffset, bytes.byteOffset + size * count);
  if (type === "INT64") return smallIntegersOf(viewOf(bytes), count) ?? safeIntegersOf(viewOf(bytes), count);
  if (type === "INT32") {
    const integers = new Int32Array(copied(4));
    const hasInfinity = leaf.type === "date" && (integers.includes(INFINITE_DATE) || integers.includes(-INFINITE_DATE));
    return hasInfinity ? undefined : integers;
  }
  if (type !== "DOUBLE" && type !== "FLOAT") return undefined;
  const floats = type === "DOUBLE" ? new Float64Array(copied(8)) : new Float64Array(new Float32Array(copied(4)));
  return floats.includes(Number.NaN) ? undefined : floats;
}

const LEAST_BITS = {
  BOOLEAN: 1,
  INT32: 32,
  INT64: 64,
  INT96: 96,
  FLOAT: 32,
  DOUBLE: 64,
  BYTE_ARRAY: 32,
  FIXED_LEN_BYTE_ARRAY: 8,
};

export function readPlainValues(values: PlainValues, stored: StoredLeaf, type: ParquetType, leaf: Leaf): Vector {
  const { bytes, count } = values;
  if (count * LEAST_BITS[type] > 8 * bytes.length) throw new Error("a page ends before its values do");
  if (leaf.storedAs === "text" && type === "BYTE_ARRAY") return textsOf(values, stored, leaf);
  const numbers = leaf.storedAs === "number" ? numbersAsStored(values, type, leaf) : undefined;
  if (numbers) return leaf.type === "numeric" ? new DecimalVector(numbers, leaf.scale ?? 0) : new NumberVector(numbers);
  claimHeap(count * (VALUE_BYTES + (type.endsWith("ARRAY") ? VIEW_BYTES : 0)) + 2 * bytes.length);
  const raw = stored.library.readPlain({ view: viewOf(bytes), offset: 0 }, type, count, stored.path[1].element.type_length);
  return encode(decodeAll(raw, leaf) as Datum[]);
}
