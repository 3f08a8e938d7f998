import { compareData, type Datum, notDistinctData, type PresentDatum } from "../algebra/index.js";
import { ascendingRows } from "./ascending-rows.js";
import type { Cells } from "./key-index.js";
import { encode, gatherIntegers, NO_ROW, type Numbers, NumberVector, Vector } from "./vectors/index.js";
import { numbersOf } from "./whole-vectors.js";

/** A batch of key ranges to look up in a `SortedIndex`. Each array holds one value for each range. */
export interface RangeBatch {
  readonly length: number;
  readonly equal: readonly (readonly Datum[])[];
  /** For each of `equal`, whether a NULL there finds the NULLs. Otherwise it finds nothing. */
  readonly findsNull?: readonly boolean[];
  readonly lower?: { readonly values: readonly Datum[]; readonly inclusive: boolean };
  readonly upper?: { readonly values: readonly Datum[]; readonly inclusive: boolean };
}

/** The first position in a stretch whose key is NULL or above a value, or at it. */
function firstAbove(keys: Cells, from: number, to: number, value: PresentDatum | undefined, orEqual: boolean): number {
  if (keys instanceof NumberVector && typeof value === "number" && !Number.isNaN(value))
    return firstNumberAbove(keys.numbers, from, to, value, orEqual);
  const least = orEqual ? 0 : 1;
  while (from < to) {
    const middle = (from + to) >>> 1;
    const key = keys.at(middle);
    if (key === null || (value !== undefined && compareData(key, value) >= least)) to = middle;
    else from = middle + 1;
  }
  return from;
}

/** The same for the commonest keys. NULL is NaN there, which is never below a value. */
function firstNumberAbove(keys: Numbers, from: number, to: number, value: number, orEqual: boolean): number {
  while (from < to) {
    const middle = (from + to) >>> 1;
    if (orEqual ? keys[middle] < value : keys[middle] <= value) from = middle + 1;
    else to = middle;
  }
  return from;
}

/** Where each run of equal keys starts among the sorted rows, and then where the last ends. */
function runStarts(key: Vector, rows: Int32Array): Int32Array {
  const numbers = numbersOf(key);
  const isSame = numbers
    ? (a: number, b: number) => numbers[a] === numbers[b] || (Number.isNaN(numbers[a]) && Number.isNaN(numbers[b]))
    : (a: number, b: number) => notDistinctData(key.at(a), key.at(b));
  const starts = new Int32Array(rows.length + 1);
  let runs = 0;
  for (let at = 0; at < rows.length; at++) if (at === 0 || !isSame(rows[at - 1], rows[at])) starts[runs++] = at;
  starts[runs] = rows.length;
  return starts.slice(0, runs + 1);
}

/** Rows in ascending order of some keys, NULLs last. It serves a table's indexes and a band join's temporary one. */
export class SortedIndex {
  readonly rows: Int32Array;
  /** The first key's distinct values, in order. The rows of each begin at its place in `starts`. */
  private readonly firsts: Vector;
  private readonly starts: Int32Array;
  /** Each key in the order of `rows`. Nothing is copied, since a search reads few of them. */
  private readonly keys: readonly Cells[];

  constructor(keys: readonly (readonly Datum[])[]);
  /** @internal */
  constructor(keys: readonly Vector[]);
  constructor(keys: readonly (readonly Datum[] | Vector)[]) {
    const vectors = keys.map((key) => (key instanceof Vector ? key : encode([...key])));
    const rows = ascendingRows(vectors);
    this.rows = rows;
    this.starts = runStarts(vectors[0], rows);
    this.firsts = vectors[0].gather(gatherIntegers(rows, this.starts.subarray(0, -1), NO_ROW));
    this.keys = vectors.map((vector) => ({ at: (place) => vector.at(rows[place]) }));
  }

  /** For each range, the stretch of `rows` that lies in it. */
  search({ length, equal, findsNull, lower, upper }: RangeBatch): { start: Int32Array; end: Int32Array } {
    const [start, end] = [new Int32Array(length), new Int32Array(length).fill(this.rows.length)];
    for (const [column, values] of equal.entries()) {
      for (let at = 0; at < length; at++) {
        const value = values[at];
        if (value === null)
          start[at] = findsNull?.[column] ? this.firstAbove(column, start[at], end[at], undefined, true) : end[at];
        else if (column === 0) {
          const run = firstAbove(this.firsts, 0, this.firsts.length, value, true);
          const isFound = run < this.firsts.length && notDistinctData(this.firsts.at(run), value);
          start[at] = this.starts[run];
          end[at] = this.starts[isFound ? run + 1 : run];
        } else {
          start[at] = this.firstAbove(column, start[at], end[at], value, true);
          end[at] = this.firstAbove(column, start[at], end[at], value, false);
        }
      }
    }
    for (let at = 0; (lower || upper) && at < length; at++) {
      const [low, high] = [lower?.values[at], upper?.values[at]];
      if (low === null || high === null) end[at] = start[at];
      else {
        if (lower) start[at] = this.firstAbove(equal.length, start[at], end[at], low, lower.inclusive);
        end[at] = this.firstAbove(equal.length, start[at], end[at], high, !upper?.inclusive);
      }
    }
    return { start, end };
  }

  private firstAbove(column: number, from: number, to: number, value: PresentDatum | undefined, orEqual: boolean): number {
    if (column > 0) return firstAbove(this.keys[column], from, to, value, orEqual);
    return Math.max(from, this.starts[firstAbove(this.firsts, 0, this.firsts.length, value, orEqual)]);
  }
}
