// The typed arrays that vectors are made of.
import { sum } from "../../support/index.js";

/** NaN stands for NULL, so only a `Float64Array` can have any. Like NULL, it spreads through arithmetic and is neither less nor greater. */
export type Numbers = Int32Array | Float64Array;

/** Among positions, it stands for a row of NULLs. */
export const NO_ROW = -1;

export const hasNaN = (numbers: Numbers): boolean => numbers instanceof Float64Array && numbers.includes(Number.NaN);

export function gatherIntegers(integers: Int32Array, rows: Int32Array, forNoRow: number): Int32Array {
  const gathered = new Int32Array(rows.length);
  for (let at = 0; at < rows.length; at++) gathered[at] = rows[at] === NO_ROW ? forNoRow : integers[rows[at]];
  return gathered;
}

export function gatherNumbers(numbers: Numbers, rows: Int32Array): Numbers {
  if (numbers instanceof Int32Array && !rows.includes(NO_ROW)) return gatherIntegers(numbers, rows, 0);
  const gathered = new Float64Array(rows.length);
  for (let at = 0; at < rows.length; at++) gathered[at] = rows[at] === NO_ROW ? Number.NaN : numbers[rows[at]];
  return gathered;
}

/** The same numbers in half the memory, if they are all 32-bit integers. */
export function narrowed(numbers: Float64Array): Numbers {
  for (let row = 0; row < numbers.length; row++) if (!Object.is(numbers[row] | 0, numbers[row])) return numbers;
  return new Int32Array(numbers);
}

function filled<T extends Numbers>(whole: T, parts: readonly Numbers[]): T {
  let at = 0;
  for (const part of parts) {
    whole.set(part, at);
    at += part.length;
  }
  return whole;
}

export const totalLength = (parts: readonly { readonly length: number }[]): number => sum(parts.map(({ length }) => length));

export function concatIntegers(parts: readonly Int32Array[]): Int32Array {
  return filled(new Int32Array(totalLength(parts)), parts);
}

export function concatNumbers(parts: readonly Numbers[]): Numbers {
  return parts.every((part) => part instanceof Int32Array)
    ? concatIntegers(parts)
    : filled(new Float64Array(totalLength(parts)), parts);
}
