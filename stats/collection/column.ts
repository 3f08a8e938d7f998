// One column's statistics.
import { type ColumnStatistics, hashKey, type PresentDatum } from "../../algebra/index.js";
import { ascendingRows, encode, type Vector } from "../../storage/index.js";
import { seededRandom } from "../../support/index.js";
import type { Frequency, KeyCounts } from "./key-counts.js";

const MOST_COMMON_VALUES = 100;
const HISTOGRAM_BUCKETS = 100;
const HISTOGRAM_SAMPLE = 10_000;

/** All but the histogram. */
export function countedStatistics(column: Vector, counts: KeyCounts): ColumnStatistics {
  const present = column.length - counts.nulls;
  if (present === 0) return { nullFraction: column.length === 0 ? 0 : 1, distinct: 0 };
  const distinct = Math.min(counts.distinct, present);
  const common = mostCommon(counts, present / distinct);
  return {
    nullFraction: counts.nulls / column.length,
    distinct,
    min: counts.min,
    max: counts.max,
    mostCommon: common.map(({ value, count }) => ({ value, fraction: count / column.length })),
  };
}

export function withHistogram(counted: ColumnStatistics, column: Vector, seed: number): ColumnStatistics {
  if (!counted.mostCommon) return counted;
  const commonKeys = new Set(counted.mostCommon.map(({ value }) => hashKey(value)));
  // If all values are among the most common, none is left for it.
  const isAllCommon = commonKeys.size === counted.distinct;
  const others = isAllCommon ? [] : sampleOf(column, seed).filter((value) => !commonKeys.has(hashKey(value)));
  return { ...counted, histogram: equiDepthBounds(others) };
}

/** One row from each of equally long stretches. */
function sampleOf(column: Vector, seed: number): PresentDatum[] {
  const [random, stretch] = [seededRandom(seed), column.length / HISTOGRAM_SAMPLE];
  const sample: PresentDatum[] = [];
  for (let at = 0; at < Math.min(column.length, HISTOGRAM_SAMPLE); at++) {
    const value = column.at(stretch <= 1 ? at : Math.floor((at + random()) * stretch));
    if (value !== null) sample.push(value);
  }
  return sample;
}

/** All values if they fit, and otherwise those that stand out from the average. */
function mostCommon(counts: KeyCounts, average: number): Frequency[] {
  return counts
    .above(counts.size <= MOST_COMMON_VALUES ? 0 : average + 4 * Math.sqrt(average))
    .sort((a, b) => b.count - a.count)
    .slice(0, MOST_COMMON_VALUES);
}

function equiDepthBounds(values: readonly PresentDatum[]): PresentDatum[] | undefined {
  const buckets = Math.min(HISTOGRAM_BUCKETS, values.length - 1);
  if (buckets < 1) return undefined;
  const order = ascendingRows([encode(values)]);
  return Array.from({ length: buckets + 1 }, (_, bound) => values[order[Math.round((bound * (values.length - 1)) / buckets)]]);
}
