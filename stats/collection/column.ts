// One column's statistics.
import { type ColumnStatistics, compareData, type Datum, hashKey, type PresentDatum } from "../../algebra/index.js";
import { seededRandom } from "../../support/index.js";
import type { Frequency, KeyCounts } from "./key-counts.js";

const MOST_COMMON_VALUES = 100;
const HISTOGRAM_BUCKETS = 100;
const HISTOGRAM_SAMPLE = 10_000;

export function describeColumn(column: readonly Datum[], counts: KeyCounts, seed: number): ColumnStatistics {
  const present = column.length - counts.nulls;
  if (present === 0) return { nullFraction: column.length === 0 ? 0 : 1, distinct: 0 };
  const distinct = Math.min(counts.distinct, present);
  const common = mostCommon([...counts.frequencies.values()], present / distinct);
  const commonKeys = new Set(common.map(({ value }) => hashKey(value)));
  const others = sampleOf(column, seed).filter((value) => !commonKeys.has(hashKey(value)));
  return {
    nullFraction: counts.nulls / column.length,
    distinct,
    min: counts.min,
    max: counts.max,
    mostCommon: common.map(({ value, count }) => ({ value, fraction: count / column.length })),
    histogram: equiDepthBounds(others.sort(compareData)),
  };
}

/** One row from each of equally long stretches. */
function sampleOf(column: readonly Datum[], seed: number): PresentDatum[] {
  if (column.length <= HISTOGRAM_SAMPLE) return column.filter((value) => value !== null);
  const [random, stretch] = [seededRandom(seed), column.length / HISTOGRAM_SAMPLE];
  return Array.from({ length: HISTOGRAM_SAMPLE }, (_, at) => column[Math.floor((at + random()) * stretch)]).filter(
    (value) => value !== null,
  );
}

/** All values if they fit, and otherwise those that stand out from the average. */
function mostCommon(frequencies: readonly Frequency[], average: number): Frequency[] {
  return frequencies
    .filter(({ count }) => frequencies.length <= MOST_COMMON_VALUES || count > average + 4 * Math.sqrt(average))
    .sort((a, b) => b.count - a.count)
    .slice(0, MOST_COMMON_VALUES);
}

function equiDepthBounds(sorted: readonly PresentDatum[]): PresentDatum[] | undefined {
  const buckets = Math.min(HISTOGRAM_BUCKETS, sorted.length - 1);
  if (buckets < 1) return undefined;
  return Array.from({ length: buckets + 1 }, (_, bound) => sorted[Math.round((bound * (sorted.length - 1)) / buckets)]);
}
