// The typed arrays that vectors are made of.
import { sum } from "../../support/index.js";

/** NaN stands for NULL, so only a `Float64Array` can have any. Like NULL, it spreads through arithmetic and is neither less nor greater. */
export type Numbers = Int32Array | Float64Array;

/** Positions in a dictionary. A table holds those in a small one as bytes. */
export type Codes = Int32Array | Uint8Array;

/** Among positions, it stands for a row of NULLs. */
export const NO_ROW = -1;

export function hasNaN(numbers: Numbers): boolean {
  if (numbers instanceof Int32Array) return false;
  for (let row = 0; row < numbers.length; row++) if (Number.isNaN(numbers[row])) return true;
  return false;
}

export function gatherIntegers(integers: Codes, rows: Int32Array, forNoRow: number): Int32Array {
  const gathered = new Int32Array(rows.length);
  for (let at = 0; at < rows.length; at++) {
    const row = rows[at];
    gathered[at] = row === NO_ROW ? forNoRow : integers[row];
  }
  return gathered;
}

function gatherFloats(numbers: Numbers, rows: Int32Array): Float64Array {
  const gathered = new Float64Array(rows.length);
  for (let at = 0; at < rows.length; at++) {
    const row = rows[at];
    gathered[at] = row === NO_ROW ? Number.NaN : numbers[row];
  }
  return gathered;
}

/** Integers stay integers, unless a NULL turns up. */
export function gatherNumbers(numbers: Numbers, rows: Int32Array): Numbers {
  if (numbers instanceof Float64Array) return gatherFloats(numbers, rows);
  const gathered = new Int32Array(rows.length);
  for (let at = 0; at < rows.length; at++) {
    const row = rows[at];
    if (row === NO_ROW) return gatherFloats(numbers, rows);
    gathered[at] = numbers[row];
  }
  return gathered;
}

export const isInt32 = (number: number): boolean => (number | 0) === number && !Object.is(number, -0);

/** The same numbers in half the memory, if they are all 32-bit integers. */
export function narrowed(numbers: Float64Array): Numbers {
  for (let row = 0; row < numbers.length; row++) if (!isInt32(numbers[row])) return numbers;
  return new Int32Array(numbers);
}

function filled<T extends Numbers>(whole: T, parts: readonly (Numbers | Codes)[]): T {
  let at = 0;
  for (const part of parts) {
    whole.set(part, at);
    at += part.length;
  }
  return whole;
}

export const totalLength = (parts: readonly { readonly length: number }[]): number => sum(parts.map(({ length }) => length));

export function concatIntegers(parts: readonly Codes[]): Int32Array {
  return filled(new Int32Array(totalLength(parts)), parts);
}

export function concatNumbers(parts: readonly Numbers[]): Numbers {
  return parts.every((part) => part instanceof Int32Array)
    ? concatIntegers(parts)
    : filled(new Float64Array(totalLength(parts)), parts);
}
