import { compareInOrder, type Datum, type Direction } from "../algebra/index.js";

type Vectors = readonly (readonly Datum[])[];

function rowComparator(keys: Vectors, directions: readonly Direction[]): (a: number, b: number) => number {
  return (a, b) => {
    for (let key = 0; key < keys.length; key++) {
      const sign = compareInOrder(keys[key][a], keys[key][b], directions[key]);
      if (sign !== 0) return sign;
    }
    return 0;
  };
}

/** Packs each integer with its position into one float, which sorts several times faster than with a comparator. */
function sortedByIntegers(values: readonly Datum[], { descending }: Direction): Int32Array | undefined {
  const { length } = values;
  const limit = Math.floor(Number.MAX_SAFE_INTEGER / length / 2) - 1;
  const packed = new Float64Array(length);
  for (let row = 0; row < length; row++) {
    const value = values[row];
    if (typeof value !== "number" || !Number.isInteger(value) || Math.abs(value) > limit) return undefined;
    packed[row] = (limit + (descending ? -value : value)) * length + row;
  }
  packed.sort();
  const rows = new Int32Array(length);
  for (let at = 0; at < length; at++) rows[at] = packed[at] % length;
  return rows;
}

/** The positions of rows, in the order of their keys. Ties keep their places. */
export function sortedRows(keys: Vectors, directions: readonly Direction[]): Int32Array {
  const [first] = keys;
  const compare = rowComparator(keys, directions);
  const rows = sortedByIntegers(first, directions[0]);
  if (!rows) return Int32Array.from([...first.keys()].sort(compare));
  for (let start = 0, end = 0; keys.length > 1 && start < rows.length; start = end) {
    let isSorted = true;
    for (end++; end < rows.length && first[rows[end]] === first[rows[start]]; end++)
      isSorted &&= compare(rows[end - 1], rows[end]) <= 0;
    if (!isSorted) rows.subarray(start, end).sort(compare);
  }
  return rows;
}
