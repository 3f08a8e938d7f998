import type { ColumnStatistics, TableSchema } from "../../algebra/index.js";
import type { ColumnTable } from "../../storage/index.js";
import { getOrAdd } from "../../support/index.js";
import { countedStatistics, withHistogram } from "./column.js";
import { KeyCounts } from "./key-counts.js";

/** A column is skewed if its commonest value is this many times as frequent as the average one. */
const SKEW = 8;

/** What has been found out about one table's columns. Each is read when it is first asked about. */
export class TableAnalysis {
  /** The table may grow, and then needs a new analysis. */
  readonly rows: number;
  private readonly columns = new Map<string, ColumnStatistics>();
  private readonly countedColumns = new Map<string, ColumnStatistics>();
  private readonly kept = new Map<string, KeyCounts>();

  constructor(
    readonly schema: TableSchema,
    readonly data: ColumnTable,
    readonly seed: number,
  ) {
    this.rows = data.length;
  }

  column(name: string): ColumnStatistics {
    return getOrAdd(this.columns, name, () => withHistogram(this.counted(name), this.data.vector(name), this.seed));
  }

  /** Without the histogram, which the search for skewed keys does not need. */
  counted(name: string): ColumnStatistics {
    return getOrAdd(this.countedColumns, name, () => {
      const counts = this.counts(name);
      const statistics = countedStatistics(this.data.vector(name), counts);
      if (isSkewed(statistics) && typeof statistics.min === "number") this.kept.set(name, counts);
      return statistics;
    });
  }

  /** They are large, so they are kept only for columns that may be skewed keys, and only until they are taken. */
  counts(name: string): KeyCounts {
    const counts = this.kept.get(name) ?? new KeyCounts(this.data.vector(name), this.seed);
    this.kept.delete(name);
    return counts;
  }
}

export function isSkewed({ mostCommon = [], distinct = 0, nullFraction = 0 }: ColumnStatistics): boolean {
  return mostCommon.length > 0 && mostCommon[0].fraction * distinct > SKEW * (1 - nullFraction);
}
