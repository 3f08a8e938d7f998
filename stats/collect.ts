// Statistics from data.
import {
  type ColumnStatistics,
  compareData,
  type Datum,
  getOrAdd,
  type HashKey,
  hashKey,
  type PresentDatum,
  sum,
  type TableStatistics,
} from "../algebra/index.js";
import type { Columns } from "../storage/index.js";

const MOST_COMMON_VALUES = 100;
const HISTOGRAM_BUCKETS = 100;
/** The histogram comes from at most this many evenly spaced rows. All other figures are exact. */
const HISTOGRAM_SAMPLE = 30_000;

/** Each column is analysed when it is first asked about. */
export function collectStatistics(table: Columns): TableStatistics {
  const analysed = new Map<string, ColumnStatistics>();
  return { rows: table.length, column: (name) => getOrAdd(analysed, name, () => analyseColumn(table.column(name))) };
}

interface Frequency {
  readonly value: PresentDatum;
  count: number;
}

function analyseColumn(column: readonly Datum[]): ColumnStatistics {
  const values = column.filter((value) => value !== null);
  if (values.length === 0) return { nullFraction: column.length === 0 ? 0 : 1, distinct: 0 };
  const byKey = new Map<HashKey, Frequency>();
  for (const value of values) getOrAdd(byKey, hashKey(value), () => ({ value, count: 0 })).count++;
  const frequencies = [...byKey.values()];
  const common = mostCommon(frequencies);
  const commonKeys = new Set(common.map(({ value }) => hashKey(value)));
  const stride = Math.ceil((values.length - sum(common.map(({ count }) => count))) / HISTOGRAM_SAMPLE);
  const sample = values.filter((value, row) => row % stride === 0 && !commonKeys.has(hashKey(value)));
  return {
    nullFraction: 1 - values.length / column.length,
    distinct: frequencies.length,
    min: frequencies.reduce((a, b) => (compareData(b.value, a.value) < 0 ? b : a)).value,
    max: frequencies.reduce((a, b) => (compareData(b.value, a.value) > 0 ? b : a)).value,
    mostCommon: common.map(({ value, count }) => ({ value, fraction: count / column.length })),
    histogram: equiDepthBounds(sample.sort(compareData)),
  };
}

/** All values if they fit, and otherwise those that stand out from the average. */
function mostCommon(frequencies: readonly Frequency[]): Frequency[] {
  const average = sum(frequencies.map(({ count }) => count)) / frequencies.length;
  return frequencies
    .filter(({ count }) => frequencies.length <= MOST_COMMON_VALUES || count > 1.25 * average)
    .sort((a, b) => b.count - a.count)
    .slice(0, MOST_COMMON_VALUES);
}

function equiDepthBounds(sorted: readonly PresentDatum[]): PresentDatum[] | undefined {
  const buckets = Math.min(HISTOGRAM_BUCKETS, sorted.length - 1);
  if (buckets < 1) return undefined;
  return Array.from({ length: buckets + 1 }, (_, bound) => sorted[Math.round((bound * (sorted.length - 1)) / buckets)]);
}
