// 32-bit hashes of values, for hash tables and for sampling by key.
import { type Datum, isArrayDatum } from "./datum.js";
import * as decimal from "./decimal.js";

const GOLDEN_RATIO = 0x9e3779b1;
const float = new Float64Array(1);
const floatBits = new Int32Array(float.buffer);

/** One to one, and best in its high bits. */
export function scramble(bits: number): number {
  return Math.imul(bits ^ (bits >>> 16), GOLDEN_RATIO);
}

/** A hash that is independent of the first, and of those with other seeds. */
export function remix(hash: number, seed: number): number {
  return scramble(scramble(hash + seed + 1));
}

function bitsOfNumber(value: number): number {
  if ((value | 0) === value || Number.isNaN(value)) return value | 0;
  float[0] = value;
  return floatBits[0] ^ scramble(floatBits[1]);
}

/** Equal for values that are not distinct. */
export function bitsOf(datum: Datum): number {
  if (datum === null) return 0x5bd1e995;
  if (typeof datum === "object")
    return isArrayDatum(datum)
      ? datum.items.reduce<number>((bits, item) => scramble(bits + bitsOf(item)), 1)
      : bitsOfNumber(decimal.toNumber(datum));
  if (typeof datum !== "string") return bitsOfNumber(Number(datum));
  let bits = datum.length;
  for (let at = 0; at < datum.length; at++) bits = Math.imul(bits ^ datum.charCodeAt(at), 0x01000193);
  return bits;
}
