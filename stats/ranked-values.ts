// A sample's column as small integers that are ordered as its values are. A test of one column then needs each value only once.
import { compareData, type Datum, type PresentDatum } from "../algebra/index.js";
import { countWhile, memoized } from "../support/index.js";

export interface RankedValues {
  /** NULL, and then the distinct values in ascending order. */
  readonly distinct: readonly Datum[];
  /** For each row, the place of its value in `distinct`. */
  readonly ranks: Int32Array;
}

export const ranked = memoized((values: readonly Datum[]): RankedValues => {
  const compareRows = (a: number, b: number): number => compareData(values[a] as PresentDatum, values[b] as PresentDatum);
  const inOrder = [...values.keys()].filter((row) => values[row] !== null).sort(compareRows);
  const distinct: Datum[] = [null];
  const ranks = new Int32Array(values.length);
  for (const [at, row] of inOrder.entries()) {
    if (at === 0 || compareRows(inOrder[at - 1], row) !== 0) distinct.push(values[row]);
    ranks[row] = distinct.length - 1;
  }
  return { distinct, ranks };
});

/** The ranks of the values that equal the given one: from `start` on, and before `end`. Without any, where they would be. */
export function ranksOf(value: PresentDatum, { distinct }: RankedValues): { start: number; end: number } {
  const start = countWhile(distinct, (other) => other === null || compareData(other, value) < 0);
  const isPresent = start < distinct.length && compareData(distinct[start] as PresentDatum, value) === 0;
  return { start, end: isPresent ? start + 1 : start };
}
