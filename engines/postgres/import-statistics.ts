// The statistics of a server's planner, as those of statistics.json.
import { type ColumnSchema, isOpaque, parseDatum, type TableSchema } from "../../algebra/index.js";
import { findColumn } from "../../sql/index.js";
import type { StatisticsFile } from "../../stats/index.js";
import type { Warn } from "../../storage/index.js";
import { sum, unlessItFails } from "../../support/index.js";
import type { ColumnRow } from "./catalog.js";
import { familyOf, type ServerTable, shown } from "./server-tables.js";

type StoredTable = StatisticsFile["tables"][string];
type StoredColumn = NonNullable<StoredTable["columns"]>[string];

function columnStatistics(row: ColumnRow, { type }: ColumnSchema, rows: number, values: boolean): StoredColumn {
  if (row.null_frac === null || row.n_distinct === null) return {};
  // A negative count is a share of the rows.
  const counts = {
    nullFraction: row.null_frac,
    distinct: row.n_distinct < 0 ? Math.round(-row.n_distinct * rows) : row.n_distinct || undefined,
  };
  if (!values || isOpaque(type)) return counts;
  const isReadable = (text: string): boolean => unlessItFails(() => parseDatum(text, type)) !== undefined;
  const mostCommon = row.common
    ?.map((value, at) => ({ value, fraction: row.frequencies?.[at] ?? 0 }))
    .filter(({ value }) => isReadable(value));
  return { ...counts, mostCommon, histogram: row.histogram?.filter(isReadable) };
}

/** A parent is as large as its whole family. A partitioned table's own figure is stale, as autovacuum never analyzes one. */
function rowsOf(table: ServerTable, warn: Warn): number | undefined {
  const holders = familyOf(table).filter(({ kind }) => kind !== "partitioned");
  const known = holders.filter(({ rows }) => rows >= 0);
  if (known.length === 0 && holders.length > 0) return table.rows >= 0 ? table.rows : undefined;
  if (known.length < holders.length)
    warn(`the size of "${shown(table)}" leaves out ${holders.length - known.length} of its tables, which were never analyzed`);
  return sum(known.map(({ rows }) => rows));
}

function warnOfColumns(table: ServerTable, rows: number, values: boolean, warn: Warn): void {
  const namesOf = (columns: readonly ColumnRow[]): string => `"${shown(table)}" (${columns.map(({ name }) => name).join(", ")})`;
  const hidden = table.columns.filter(({ is_hidden }) => is_hidden);
  if (hidden.length > 0)
    warn(`the statistics of ${namesOf(hidden)} are hidden from this role, by its privileges or by row security`);
  else if (rows > 0 && table.columns.length > 0 && table.columns.every(({ null_frac }) => null_frac === null))
    warn(`"${shown(table)}" has no statistics for its columns; run ANALYZE on it first`);
  const sorted = table.columns.filter(({ collation, histogram }) => values && collation && histogram);
  if (sorted.length > 0)
    warn(
      `the histograms of ${namesOf(sorted)} are in the order of the collation "${sorted[0].collation}", not "C", so estimates of ranges may be off`,
    );
}

export function tableStatistics(table: ServerTable, declared: TableSchema, values: boolean, warn: Warn): StoredTable | undefined {
  if (table.kind === "view") return undefined;
  const rows = rowsOf(table, warn);
  if (rows === undefined) {
    warn(`"${shown(table)}" has no statistics; run ANALYZE on it first`);
    return undefined;
  }
  warnOfColumns(table, rows, values, warn);
  const columns = table.columns.map((row) => [row.name, columnStatistics(row, findColumn(declared, row.name), rows, values)]);
  return { rows, columns: Object.fromEntries(columns) };
}
