// The order of an index. Its keys are mostly integers that lie close together, which can be sorted without comparing them.
import { ASCENDING } from "../algebra/index.js";
import { sortedRows } from "./sorted-rows.js";
import { DecimalVector, type Numbers, NumberVector, type Vector } from "./vectors/index.js";
import { ascends, type DenseRange, denseRangeOf, numbersOf, valuesOf } from "./whole-vectors.js";

interface DenseKey extends DenseRange {
  readonly numbers: Numbers;
}

function asDenseKey(key: Vector): DenseKey | undefined {
  const numbers = numbersOf(key);
  const range = numbers && denseRangeOf(numbers);
  return range && { ...range, numbers };
}

/** Rows with the same key stay in the order that they have. */
function countingSort(rows: Int32Array, { numbers, least, span }: DenseKey): Int32Array {
  const rankOf = (row: number): number => (Number.isNaN(numbers[row]) ? span : numbers[row] - least);
  const nextPlace = new Int32Array(span + 2);
  for (let row = 0; row < rows.length; row++) nextPlace[rankOf(row) + 1]++;
  for (let rank = 1; rank <= span; rank++) nextPlace[rank] += nextPlace[rank - 1];
  const sorted = new Int32Array(rows.length);
  for (let at = 0; at < rows.length; at++) sorted[nextPlace[rankOf(rows[at])]++] = rows[at];
  return sorted;
}

/** The positions of rows in ascending order of their keys, NULLs last. Ties keep their places. */
export function ascendingRows(keys: readonly Vector[]): Int32Array {
  const rows = new Int32Array(keys[0].length);
  for (let row = 0; row < rows.length; row++) rows[row] = row;
  if (ascends(keys)) return rows;
  const dense = keys.map(asDenseKey);
  // Each pass keeps the order of the one before among its ties, so the first key goes last.
  if (dense.every((key) => key !== undefined)) return dense.reduceRight(countingSort, rows);
  // Decimals of one scale sort as their units do, which need no objects.
  const plain = keys.map((key) => (key instanceof DecimalVector ? new NumberVector(key.units) : key));
  return sortedRows(
    plain.map(valuesOf),
    keys.map(() => ASCENDING),
  );
}
