// statistics.json, format 1.
import { z } from "zod";
import {
  CascadesError,
  type Catalog,
  type ColumnSchema,
  type ColumnStatistics,
  compareData,
  didYouMean,
  fail,
  formatDatum,
  type PresentDatum,
  parseDatum,
  type TableSchema,
  type TableStatistics,
  validate,
} from "../algebra/index.js";

const value = z.union([z.number(), z.string(), z.boolean()]);
const fraction = z.number().min(0).max(1);

const columnFormat = z.strictObject({
  nullFraction: fraction.optional(),
  distinct: z.number().min(0).optional(),
  min: value.nullish(),
  max: value.nullish(),
  mostCommon: z.array(z.strictObject({ value, fraction })).optional(),
  histogram: z.array(value).optional(),
});

const fileFormat = z.object({
  version: z.literal(1, "this release reads version 1"),
  tables: z.record(
    z.string(),
    z.strictObject({ rows: z.number().min(0), columns: z.record(z.string(), columnFormat).optional() }),
  ),
});

export type StatisticsFile = z.infer<typeof fileFormat>;
type StoredColumn = z.infer<typeof columnFormat>;
type StoredValue = z.infer<typeof value>;

export function readStatistics(json: unknown, tables: ReadonlyMap<string, TableSchema>): Map<string, TableStatistics> {
  const stored = Object.entries(validate(fileFormat, json, "statistics").tables);
  return new Map(
    stored.map(([name, { rows, columns = {} }]) => {
      const table =
        tables.get(name) ?? fail("undefinedTable", `statistics for unknown table "${name}"${didYouMean(name, tables.keys())}`);
      const byName = new Map(Object.entries(columns).map(([column, figures]) => [column, readColumn(table, column, figures)]));
      return [name, { rows, column: (column) => byName.get(column) }];
    }),
  );
}

function readColumn(table: TableSchema, name: string, stored: StoredColumn): ColumnStatistics {
  const known = table.columns.map((column) => column.name);
  const { type } =
    table.columns[known.indexOf(name)] ??
    fail("undefinedColumn", `statistics for unknown column "${table.name}.${name}"${didYouMean(name, known)}`);
  const read = (text: StoredValue): PresentDatum => parseDatum(String(text), type);
  const readBound = (text?: StoredValue | null): PresentDatum | undefined =>
    text === undefined || text === null ? undefined : read(text);
  try {
    return {
      ...stored,
      min: readBound(stored.min),
      max: readBound(stored.max),
      mostCommon: stored.mostCommon?.map((common) => ({ ...common, value: read(common.value) })),
      // Bounds that were exported under another collation are out of order here.
      histogram: stored.histogram?.map(read).sort(compareData),
    };
  } catch (error) {
    throw error instanceof CascadesError
      ? new CascadesError(error.condition, `${error.reason} for "${table.name}.${name}"`)
      : error;
  }
}

export function writeStatistics(tables: Iterable<TableSchema>, catalog: Catalog): StatisticsFile {
  const entries = [...tables].flatMap(({ name, columns }) => {
    const statistics = catalog.statistics(name);
    if (!statistics) return [];
    const stored = columns.map((column) => [column.name, writeColumn(column, statistics.column(column.name) ?? {})]);
    return [[name, { rows: statistics.rows, columns: Object.fromEntries(stored) }]];
  });
  return { version: 1, tables: Object.fromEntries(entries) };
}

function writeColumn(
  { type }: ColumnSchema,
  { nullFraction, distinct, min, max, mostCommon, histogram }: ColumnStatistics,
): StoredColumn {
  const write = (datum: PresentDatum): StoredValue => {
    const isPlainJson = typeof datum === "boolean" || (Number.isFinite(datum) && type !== "date" && type !== "timestamp");
    return isPlainJson ? (datum as StoredValue) : formatDatum(datum, type);
  };
  return {
    nullFraction,
    distinct,
    min: min === undefined ? min : write(min),
    max: max === undefined ? max : write(max),
    mostCommon: mostCommon?.map((common) => ({ ...common, value: write(common.value) })),
    histogram: histogram?.map(write),
  };
}
