// How a column's values are spread, and what fraction of its rows a test on it keeps.

import {
  type Column,
  type ColumnStatistics,
  compareData,
  decimal,
  type HashKey,
  hashKey,
  likeMatcher,
  type PresentDatum,
  type Scan,
} from "../algebra/index.js";
import { countWhile, memoized, sum } from "../support/index.js";
import { chanceAllEqual, commonBuckets } from "./bucket-joins.js";
import type { BucketShares } from "./filtered-sample.js";

export interface ValueSpread extends ColumnStatistics {
  readonly nullFraction: number;
  /** At least 1. */
  readonly distinct: number;
  /** For a key of a skewed domain. */
  readonly buckets?: () => BucketShares | undefined;
  /** The scan that the values come from, if they come straight from a table. */
  readonly origin?: { readonly scan: Scan; readonly column: Column; readonly rows: number };
}

/** A spread with some changes. Every field is spelled out, since V8 is slow to copy an object and add to it. */
export function changed(spread: ValueSpread, changes: Partial<ValueSpread>): ValueSpread {
  const { min, max, mostCommon, histogram, nullFraction, distinct, buckets, origin } = spread;
  return Object.assign({ min, max, mostCommon, histogram, nullFraction, distinct, buckets, origin }, changes);
}

export type Spreads = (column: Column) => ValueSpread;

/** What is assumed where statistics are silent. The figures are PostgreSQL's. */
export const GUESS = { distinct: 200, inequality: 1 / 3, range: 0.005, pattern: 0.005, predicate: 0.5, tableRows: 1000 } as const;

export const UNKNOWN: ValueSpread = { nullFraction: 0, distinct: GUESS.distinct };

type CommonValues = NonNullable<ValueSpread["mostCommon"]>;
const NO_VALUES: CommonValues = [];

const indexed = memoized((values: CommonValues) => ({
  fractions: new Map(values.map(({ value, fraction }) => [hashKey(value), fraction])),
  total: sum(values.map(({ fraction }) => fraction)),
}));

function commonFraction({ mostCommon = NO_VALUES }: ValueSpread, test: (value: PresentDatum) => boolean): number {
  let total = 0;
  for (const { value, fraction } of mostCommon) if (test(value)) total += fraction;
  return total;
}

/** The rows that are neither NULL nor among the most common values. */
function restFraction({ nullFraction, mostCommon = NO_VALUES }: ValueSpread): number {
  return Math.max(0, 1 - nullFraction - indexed(mostCommon).total);
}

export function fractionEqual(spread: ValueSpread, value: PresentDatum): number {
  const { mostCommon = NO_VALUES, distinct, min = value, max = value } = spread;
  const common = indexed(mostCommon).fractions.get(hashKey(value));
  if (common !== undefined) return common;
  if (compareData(value, min) < 0 || compareData(value, max) > 0) return 0;
  return restFraction(spread) / Math.max(1, distinct - mostCommon.length);
}

/** The fraction of rows below a value, or undefined if nothing is known about the column's range. */
export function fractionBelow(spread: ValueSpread, value: PresentDatum, inclusive: boolean): number | undefined {
  const { min, max, mostCommon = [], distinct } = spread;
  const bounds = spread.histogram ?? (min === undefined || max === undefined ? undefined : [min, max]);
  if (!bounds || bounds.length < 2) return undefined;
  const isBelow = (other: PresentDatum): boolean => compareData(other, value) < (inclusive ? 1 : 0);
  const above = countWhile(bounds, isBelow);
  let share = above === bounds.length ? 1 : 0;
  if (above > 0 && above < bounds.length) {
    // Interpolation gives the value itself no width, so its own share is spread over the range.
    const own = 1 / Math.max(1, distinct - mostCommon.length);
    const position = (above - 1 + positionBetween(bounds[above - 1], value, bounds[above])) / (bounds.length - 1);
    share = position * (1 - own) + (inclusive ? own : 0);
  }
  return commonFraction(spread, isBelow) + share * restFraction(spread);
}

const asNumber = (datum: PresentDatum): number => (typeof datum === "object" ? decimal.toNumber(datum) : Number(datum));

function positionBetween(low: PresentDatum, value: PresentDatum, high: PresentDatum): number {
  const position = (asNumber(value) - asNumber(low)) / (asNumber(high) - asNumber(low));
  return typeof value !== "string" && Number.isFinite(position) ? position : 0.5;
}

/** Tries the pattern on the most common values, and on the histogram's bounds as a sample of the rest. */
export function fractionLike(spread: ValueSpread, pattern: string): number {
  if (!/[%_\\]/.test(pattern)) return fractionEqual(spread, pattern);
  // An escape at the very end is an error that is not the estimator's to raise.
  const matchesText = likeMatcher(pattern.replace(/\\+$/, "_"));
  const matches = (value: PresentDatum): boolean => matchesText(value as string);
  const sample = spread.histogram ?? [];
  const fixedCharacters = pattern.replace(/[%_]/g, "").length;
  const guess = Math.max(GUESS.pattern, 0.4 ** fixedCharacters);
  const share = (sample.filter(matches).length + guess) / (sample.length + 1);
  return commonFraction(spread, matches) + share * restFraction(spread);
}

/**
 * The logarithm of the chance that one row from each column has the same value. Without buckets, common values are matched up one by
 * one, which catches skew; the other values of the column that has fewest are taken to occur in all the rest.
 */
export function logChanceAllEqual(columns: readonly ValueSpread[]): number {
  const buckets = commonBuckets(columns);
  if (buckets) return Math.log(Math.max(chanceAllEqual(buckets), 1e-300));
  const all = columns.map(frequenciesOf);
  const first = all.reduce((longest, other) => (other.fractions.size > longest.fractions.size ? other : longest));
  const others = all.filter((other) => other !== first);
  const gains = gainsOf(others);
  // The values that only the longest list has are taken together, so that list need not be gone through.
  let [aloneCount, aloneFraction] = [first.fractions.size, first.total];
  const terms: number[] = [];
  gains.forEach((gain, key) => {
    const fraction = first.fractions.get(key);
    terms.push(fraction === undefined ? gain : gain + Math.log(fraction) - first.ordinary);
    if (fraction === undefined) return;
    aloneCount--;
    aloneFraction -= fraction;
  });
  const fewest = columns.reduce((least, { distinct }) => Math.min(least, distinct), Infinity);
  if (aloneCount > 0) terms.push(Math.log(Math.max(0, aloneFraction)) - first.ordinary);
  terms.push(Math.log(Math.max(0, fewest - gains.size - aloneCount)));
  return others.reduce((log, { ordinary }) => log + ordinary, first.ordinary) + logOfSum(terms);
}

interface Frequencies {
  readonly fractions: ReadonlyMap<HashKey, number>;
  readonly total: number;
  readonly ordinary: number;
}

const NO_GAINS: ReadonlyMap<HashKey, number> = new Map();

/** For each common value, how much likelier it is to be in all columns than an ordinary one is. */
function gainsOf(columns: readonly Frequencies[]): ReadonlyMap<HashKey, number> {
  if (columns.every(({ fractions }) => fractions.size === 0)) return NO_GAINS;
  const gains = new Map<HashKey, number>();
  for (const { fractions, ordinary } of columns)
    fractions.forEach((fraction, key) => {
      gains.set(key, (gains.get(key) ?? 0) + Math.log(fraction) - ordinary);
    });
  return gains;
}

/** A column's common values, and the logarithm of the fraction that any other value has. */
function frequenciesOf(column: ValueSpread): Frequencies {
  const { fractions, total } = indexed(column.mostCommon ?? NO_VALUES);
  return {
    fractions,
    total,
    ordinary: Math.log(Math.max(restFraction(column), 1e-9) / Math.max(1, column.distinct - fractions.size)),
  };
}

/** Adds numbers that are given by their logarithms, without overflow. */
function logOfSum(logs: readonly number[]): number {
  let largest = 0;
  for (const log of logs) largest = Math.max(largest, log);
  let total = 0;
  for (const log of logs) total += Math.exp(log - largest);
  return largest + Math.log(total);
}
