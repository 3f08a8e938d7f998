import { gatherRows, type Rows } from "../batch.js";

/** Positions, grouped by a small number. Those with number n are `rows` from `starts[n]` up to `starts[n + 1]`. */
interface Grouped {
  readonly rows: Rows;
  readonly starts: Int32Array;
}

/** A counting sort. Negative numbers are left out. */
export function groupByNumber(numbers: Int32Array, count: number): Grouped {
  const starts = new Int32Array(count + 1);
  for (let row = 0; row < numbers.length; row++) if (numbers[row] >= 0) starts[numbers[row]]++;
  for (let number = 1; number <= count; number++) starts[number] += starts[number - 1];
  const rows = new Int32Array(starts[count]);
  for (let row = numbers.length - 1; row >= 0; row--) if (numbers[row] >= 0) rows[--starts[numbers[row]]] = row;
  return { rows, starts };
}

/** The rows by the high bits of their hashes. In that order they visit a `KeyTable` one stretch at a time. */
export function radixPartitioned(hashes: Int32Array, bits: number, rows?: Rows): Rows {
  const partitions = rows ? gatherRows(hashes, rows) : hashes.slice();
  for (let at = 0; at < partitions.length; at++) partitions[at] >>>= 32 - bits;
  const order = groupByNumber(partitions, 1 << bits).rows;
  return rows ? gatherRows(rows, order) : order;
}
