// Statistics are collected when they are first asked for. That time is no fault of whoever happens to ask.
import type { Catalog, TableStatistics } from "../algebra/index.js";
import { getOrAdd } from "../support/index.js";

let elapsed = 0;
const wrappers = new WeakMap<TableStatistics, TableStatistics>();

/** The time that all timed catalogs have taken so far. */
export function millisecondsOnStatistics(): number {
  return elapsed;
}

function timed<T>(action: () => T): T {
  const [started, before] = [performance.now(), elapsed];
  try {
    return action();
  } finally {
    elapsed = before + performance.now() - started;
  }
}

function timedStatistics(statistics: TableStatistics): TableStatistics {
  // Reading the clock takes longer than looking up what has been collected, so only the first request is timed.
  const asked = new Set<string | undefined>();
  const isFirst = (column?: string): boolean => asked.size < asked.add(column).size;
  return {
    get rows() {
      return statistics.rows;
    },
    column: (name) => (isFirst(name) ? timed(() => statistics.column(name)) : statistics.column(name)),
    synopsis: () => (isFirst() ? timed(() => statistics.synopsis?.()) : statistics.synopsis?.()),
  };
}

/** The same catalog for the length of one query, with its time counted. */
export function timedCatalog(catalog: Catalog): Catalog {
  const known = new Map<string, TableStatistics | null>();
  const find = (table: string): TableStatistics | null => {
    const statistics = timed(() => catalog.statistics(table));
    return statistics ? getOrAdd(wrappers, statistics, timedStatistics) : null;
  };
  return {
    statistics: (table) => getOrAdd(known, table, find) ?? undefined,
    schemaOf: (table) => catalog.schemaOf?.(table),
    summary: (table, summarize) => timed(() => catalog.summary?.(table, summarize)),
  };
}
