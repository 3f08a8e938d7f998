// How a column's values are spread, and what fraction of its rows a test on it keeps.

import {
  type Column,
  type ColumnStatistics,
  compareData,
  decimal,
  equalData,
  type HashKey,
  hashKey,
  like,
  type PresentDatum,
  type Scan,
  sum,
} from "../algebra/index.js";
import { chanceAllEqual, commonBuckets } from "./bucket-joins.js";
import type { BucketShares } from "./filtered-sample.js";

export interface Distribution extends ColumnStatistics {
  readonly nullFraction: number;
  /** At least 1. */
  readonly distinct: number;
  /** For a key of a skewed domain. */
  readonly buckets?: () => BucketShares | undefined;
  /** The scan that the values come from, if they come straight from a table. */
  readonly origin?: { readonly scan: Scan; readonly column: Column; readonly rows: number };
}

export type Distributions = (column: Column) => Distribution;

/** What is assumed where statistics are silent. The figures are PostgreSQL's. */
export const GUESS = { distinct: 200, inequality: 1 / 3, range: 0.005, pattern: 0.005, predicate: 0.5, tableRows: 1000 } as const;

export const UNKNOWN: Distribution = { nullFraction: 0, distinct: GUESS.distinct };

function commonFraction({ mostCommon = [] }: Distribution, test: (value: PresentDatum) => boolean = () => true): number {
  return sum(mostCommon.map(({ value, fraction }) => (test(value) ? fraction : 0)));
}

/** The rows that are neither NULL nor among the most common values. */
function restFraction(distribution: Distribution): number {
  return Math.max(0, 1 - distribution.nullFraction - commonFraction(distribution));
}

export function fractionEqual(distribution: Distribution, value: PresentDatum): number {
  const { mostCommon = [], distinct, min = value, max = value } = distribution;
  const common = mostCommon.find((entry) => equalData(entry.value, value));
  if (common) return common.fraction;
  if (compareData(value, min) < 0 || compareData(value, max) > 0) return 0;
  return restFraction(distribution) / Math.max(1, distinct - mostCommon.length);
}

/** The fraction of rows below a value, or undefined if nothing is known about the column's range. */
export function fractionBelow(distribution: Distribution, value: PresentDatum, inclusive: boolean): number | undefined {
  const { min, max, mostCommon = [], distinct } = distribution;
  const bounds = distribution.histogram ?? (min === undefined || max === undefined ? undefined : [min, max]);
  if (!bounds || bounds.length < 2) return undefined;
  const isBelow = (other: PresentDatum): boolean => compareData(other, value) < (inclusive ? 1 : 0);
  const above = bounds.findIndex((bound) => !isBelow(bound));
  let share = above < 0 ? 1 : 0;
  if (above > 0) {
    // Interpolation gives the value itself no width, so its own share is spread over the range.
    const own = 1 / Math.max(1, distinct - mostCommon.length);
    const position = (above - 1 + positionBetween(bounds[above - 1], value, bounds[above])) / (bounds.length - 1);
    share = position * (1 - own) + (inclusive ? own : 0);
  }
  return commonFraction(distribution, isBelow) + share * restFraction(distribution);
}

function positionBetween(low: PresentDatum, value: PresentDatum, high: PresentDatum): number {
  const [from, at, to] = [low, value, high].map((datum) => (typeof datum === "object" ? decimal.toNumber(datum) : Number(datum)));
  const position = (at - from) / (to - from);
  return typeof value !== "string" && Number.isFinite(position) ? position : 0.5;
}

/** Tries the pattern on the most common values, and on the histogram's bounds as a sample of the rest. */
export function fractionLike(distribution: Distribution, pattern: string): number {
  if (!/[%_\\]/.test(pattern)) return fractionEqual(distribution, pattern);
  // An escape at the very end is an error that is not the estimator's to raise.
  const matches = (value: PresentDatum): boolean => like(value as string, pattern.replace(/\\+$/, "_"));
  const sample = distribution.histogram ?? [];
  const fixedCharacters = pattern.replace(/[%_]/g, "").length;
  const guess = Math.max(GUESS.pattern, 0.4 ** fixedCharacters);
  const share = (sample.filter(matches).length + guess) / (sample.length + 1);
  return commonFraction(distribution, matches) + share * restFraction(distribution);
}

/**
 * The logarithm of the chance that one row from each column has the same value. Without buckets, common values are matched up one by
 * one, which catches skew; the other values of the column that has fewest are taken to occur in all the rest.
 */
export function logChanceAllEqual(columns: readonly Distribution[]): number {
  const buckets = commonBuckets(columns);
  if (buckets) return Math.log(Math.max(chanceAllEqual(buckets), 1e-300));
  const ordinary = columns.map((column) => {
    const values = Math.max(1, column.distinct - (column.mostCommon?.length ?? 0));
    return Math.log(Math.max(restFraction(column), 1e-9) / values);
  });
  // For each common value, how much likelier it is to be in all columns than an ordinary one is.
  const gains = new Map<HashKey, number>();
  for (const [index, { mostCommon = [] }] of columns.entries()) {
    for (const { value, fraction } of mostCommon) {
      gains.set(hashKey(value), (gains.get(hashKey(value)) ?? 0) + Math.log(fraction) - ordinary[index]);
    }
  }
  const fewest = columns.reduce((least, { distinct }) => Math.min(least, distinct), Infinity);
  const terms = [...gains.values(), Math.log(Math.max(0, fewest - gains.size))];
  const largest = terms.reduce((a, b) => Math.max(a, b), 0);
  return sum(ordinary) + largest + Math.log(sum(terms.map((term) => Math.exp(term - largest))));
}
