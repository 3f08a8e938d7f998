// statistics.json, format 1.
import * as z from "zod";
import {
  type Catalog,
  type ColumnSchema,
  type ColumnStatistics,
  compareData,
  formatDatum,
  isNumber,
  type KeyBuckets,
  type KeyDomain,
  type PresentDatum,
  parseDatum,
  type Synopsis,
  type TableSchema,
  type TableStatistics,
  tableInFile,
} from "../algebra/index.js";
import { byName, CascadesError, didYouMean, fail, validate } from "../support/index.js";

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

const count = z.number().min(0);

const synopsisFormat = z.strictObject({
  weights: z.array(z.number().positive()),
  values: byName(z.array(value.nullable())),
  buckets: byName(z.strictObject({ domain: z.string(), rows: z.array(count), ofSample: z.array(z.int().min(-1)) })).optional(),
});

const fileFormat = z.object({
  version: z.literal(1, "this release reads version 1"),
  tables: byName(z.strictObject({ rows: count, columns: byName(columnFormat).optional(), synopsis: synopsisFormat.optional() })),
  /** The keys in each bucket of each domain. */
  domains: byName(z.array(z.number().positive())).optional(),
});

type StoredSynopsis = z.infer<typeof synopsisFormat>;
/** The contents of statistics.json, as `Database.analyze` returns them. */
export type StatisticsFile = z.infer<typeof fileFormat>;
type StoredColumn = z.infer<typeof columnFormat>;
type StoredValue = z.infer<typeof value>;

export function readStatistics(json: unknown, tables: ReadonlyMap<string, TableSchema>): Map<string, TableStatistics> {
  const file = validate(fileFormat, json, "statistics");
  const domains = new Map(Object.entries(file.domains ?? {}).map(([name, keys]) => [name, { name, keys }]));
  return new Map(
    Object.entries(file.tables).map(([name, { rows, columns = {}, synopsis: stored }]) => {
      const table =
        tableInFile(tables, name, Object.keys(file.tables)) ??
        fail("undefinedTable", `statistics for unknown table "${name}"${didYouMean(name, tables.keys())}`);
      const byName = new Map(Object.entries(columns).map(([column, figures]) => [column, readColumn(table, column, figures)]));
      const synopsis = stored && readSynopsis(table, stored, domains);
      return [table.name, { rows, column: (column) => byName.get(column), synopsis: () => synopsis }];
    }),
  );
}

/** Returns the function that reads a column's values. */
function readerFor(table: TableSchema, name: string): (stored: StoredValue) => PresentDatum {
  const known = table.columns.map((column) => column.name);
  const { type } =
    table.columns[known.indexOf(name)] ??
    fail("undefinedColumn", `statistics for unknown column "${table.name}.${name}"${didYouMean(name, known)}`);
  return (stored) => {
    try {
      return parseDatum(String(stored), type);
    } catch (error) {
      throw error instanceof CascadesError
        ? new CascadesError(error.condition, `${error.reason} for "${table.name}.${name}"`)
        : error;
    }
  };
}

function readColumn(table: TableSchema, name: string, stored: StoredColumn): ColumnStatistics {
  const read = readerFor(table, name);
  const readBound = (text?: StoredValue | null): PresentDatum | undefined =>
    text === undefined || text === null ? undefined : read(text);
  const statistics = {
    ...stored,
    min: readBound(stored.min),
    max: readBound(stored.max),
    mostCommon: stored.mostCommon?.map((common) => ({ ...common, value: read(common.value) })),
    // Bounds that were exported under another collation are out of order here.
    histogram: stored.histogram?.map(read).sort(compareData),
  };
  return table.columns.some((column) => column.name === name && mayBeInTextOrder(column))
    ? withBoundsInOrder(statistics)
    : statistics;
}

/** The first release held these as text, so its files have their least and greatest in the order of text. */
function mayBeInTextOrder({ type, userType }: ColumnSchema): boolean {
  return userType !== undefined || type.endsWith("[]") || ["timestamptz", "time", "uuid", "bytea"].includes(type);
}

function withBoundsInOrder(statistics: ColumnStatistics): ColumnStatistics {
  const { min, max, mostCommon = [], histogram = [] } = statistics;
  if (min === undefined || max === undefined) return statistics;
  const known = [min, max, ...mostCommon.map((common) => common.value), ...histogram].sort(compareData);
  return { ...statistics, min: known[0], max: known.at(-1) };
}

function readSynopsis(table: TableSchema, stored: StoredSynopsis, domains: ReadonlyMap<string, KeyDomain>): Synopsis {
  const { weights } = stored;
  const refuse = (name: string, fault: string): never =>
    fail("invalidParameterValue", `invalid statistics: the synopsis of "${table.name}.${name}" ${fault}`);
  const values = new Map(
    Object.entries(stored.values).map(([name, column]) => {
      const read = readerFor(table, name);
      return [name, column.map((cell) => (cell === null ? null : read(cell)))];
    }),
  );
  for (const { name } of table.columns)
    if (values.get(name)?.length !== weights.length) refuse(name, "lacks a value for each weight; run `cascades analyze` again");
  const buckets = Object.entries(stored.buckets ?? {}).map(([name, { rows, ofSample, ...column }]): [string, KeyBuckets] => {
    const domain = domains.get(column.domain) ?? refuse(name, `names the unknown domain "${column.domain}"`);
    const fits =
      rows.length === domain.keys.length &&
      ofSample.length === weights.length &&
      ofSample.every((bucket) => bucket < rows.length);
    return fits ? [name, { domain, rows, ofSample }] : refuse(name, "has buckets that do not fit its domain or its sample");
  });
  return { weights, values, buckets: new Map(buckets) };
}

function writeValue(datum: PresentDatum, { type }: ColumnSchema): StoredValue {
  const isPlainJson = typeof datum === "boolean" || (Number.isFinite(datum) && isNumber(type));
  return isPlainJson ? (datum as StoredValue) : formatDatum(datum, type);
}

function writeColumn(
  column: ColumnSchema,
  { nullFraction, distinct, min, max, mostCommon, histogram }: ColumnStatistics,
): StoredColumn {
  const write = (datum: PresentDatum): StoredValue => writeValue(datum, column);
  return {
    nullFraction,
    distinct,
    min: min === undefined ? min : write(min),
    max: max === undefined ? max : write(max),
    mostCommon: mostCommon?.map((common) => ({ ...common, value: write(common.value) })),
    histogram: histogram?.map(write),
  };
}

function writeSynopsis({ columns }: TableSchema, { weights, values, buckets }: Synopsis): StoredSynopsis {
  const cellsOf = (column: ColumnSchema) =>
    (values.get(column.name) ?? []).map((cell) => (cell === null ? null : writeValue(cell, column)));
  const stored = [...buckets].map(([name, { domain, rows, ofSample }]) => [name, { domain: domain.name, rows, ofSample }]);
  return {
    weights: [...weights],
    values: Object.fromEntries(columns.map((column) => [column.name, cellsOf(column)])),
    buckets: Object.fromEntries(stored),
  };
}

/** Without `values`, the file has only counts, and nothing that is in the data. */
export function writeStatistics(tables: Iterable<TableSchema>, catalog: Catalog, values = true): StatisticsFile {
  const domains = new Map<string, readonly number[]>();
  const entries = [...tables].flatMap((table) => {
    const statistics = catalog.statistics(table.name);
    if (!statistics) return [];
    const columns = table.columns.map((column) => {
      const all = statistics.column(column.name) ?? {};
      return [column.name, writeColumn(column, values ? all : { nullFraction: all.nullFraction, distinct: all.distinct })];
    });
    const synopsis = values ? statistics.synopsis?.() : undefined;
    for (const { domain } of synopsis?.buckets.values() ?? []) domains.set(domain.name, domain.keys);
    return [
      [
        table.name,
        { rows: statistics.rows, columns: Object.fromEntries(columns), synopsis: synopsis && writeSynopsis(table, synopsis) },
      ],
    ];
  });
  return {
    version: 1,
    tables: Object.fromEntries(entries),
    domains: Object.fromEntries([...domains].map(([name, keys]) => [name, [...keys]])),
  };
}
