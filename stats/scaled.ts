import type { Synopsis, TableStatistics } from "../algebra/index.js";

/** A column with so many distinct values for each row gets more of them as its table grows. Others keep theirs. */
const GROWS_WITH_TABLE = 0.9;

/** The statistics of a table that is so many times as large, with the same spread of values. */
export function scaledStatistics(original: TableStatistics, factor: number): TableStatistics {
  const rows = original.rows * factor;
  const grows = (name: string): boolean => (original.column(name)?.distinct ?? 0) > GROWS_WITH_TABLE * original.rows;
  let synopsis: Synopsis | undefined;
  return {
    rows,
    column(name) {
      const column = original.column(name);
      if (column?.distinct === undefined) return column;
      if (!grows(name)) return { ...column, distinct: Math.min(column.distinct, rows) };
      // A small table lists all its keys as common values, and each is a smaller share of a larger one.
      const mostCommon = column.mostCommon?.map(({ value, fraction }) => ({ value, fraction: fraction / Math.max(1, factor) }));
      return { ...column, distinct: column.distinct * factor, mostCommon };
    },
    synopsis() {
      const unscaled = original.synopsis?.();
      // The buckets know nothing of the keys that a growing column gains.
      synopsis ??= unscaled && {
        ...unscaled,
        weights: unscaled.weights.map((weight) => weight * factor),
        buckets: new Map(
          [...unscaled.buckets]
            .filter(([name]) => !grows(name))
            .map(([name, buckets]) => [name, { ...buckets, rows: buckets.rows.map((count) => count * factor) }]),
        ),
      };
      return synopsis;
    },
  };
}
