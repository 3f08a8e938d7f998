import { ASCENDING, compareData, type Datum, type PresentDatum } from "../algebra/index.js";
import { sortedRows } from "./sorted-rows.js";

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
function firstAbove(keys: readonly Datum[], from: number, to: number, value: PresentDatum | undefined, orEqual: boolean): number {
  const least = orEqual ? 0 : 1;
  while (from < to) {
    const middle = (from + to) >>> 1;
    const key = keys[middle];
    if (key === null || (value !== undefined && compareData(key, value) >= least)) to = middle;
    else from = middle + 1;
  }
  return from;
}

/** Runs of equal keys are mostly short, so the search for the end of one starts near and doubles its reach. */
function endOfRun(keys: readonly Datum[], from: number, to: number, value: PresentDatum): number {
  for (let reach = 2; ; reach *= 4) {
    const limit = Math.min(to, from + reach);
    const end = firstAbove(keys, from, limit, value, false);
    if (end < limit || limit === to) return end;
  }
}

/** Rows in ascending order of some keys, NULLs last. It serves a table's indexes and a band join's temporary one. */
export class SortedIndex {
  readonly rows: Int32Array;
  private readonly keys: readonly (readonly Datum[])[];

  constructor(keys: readonly (readonly Datum[])[]) {
    const rows = sortedRows(
      keys,
      keys.map(() => ASCENDING),
    );
    this.rows = rows;
    this.keys = keys.map((vector) => vector.map((_, at) => vector[rows[at]]));
  }

  /** For each range, the stretch of `rows` that lies in it. */
  search({ length, equal, findsNull, lower, upper }: RangeBatch): { start: Int32Array; end: Int32Array } {
    const [start, end] = [new Int32Array(length), new Int32Array(length).fill(this.rows.length)];
    for (const [column, values] of equal.entries()) {
      const keys = this.keys[column];
      for (let at = 0; at < length; at++) {
        const value = values[at];
        start[at] =
          value === null && !findsNull?.[column] ? end[at] : firstAbove(keys, start[at], end[at], value ?? undefined, true);
        if (value !== null) end[at] = endOfRun(keys, start[at], end[at], value);
      }
    }
    const keys = this.keys[equal.length];
    for (let at = 0; (lower || upper) && at < length; at++) {
      const [low, high] = [lower?.values[at], upper?.values[at]];
      if (low === null || high === null) end[at] = start[at];
      else {
        if (lower) start[at] = firstAbove(keys, start[at], end[at], low, lower.inclusive);
        end[at] = firstAbove(keys, start[at], end[at], high, !upper?.inclusive);
      }
    }
    return { start, end };
  }
}
