// Reads the schema and the planner's statistics of a live PostgreSQL database. It reads no table's rows.
import { type ColumnSchema, parseDatum, type TableSchema } from "../../algebra/index.js";
import { emptyDatabase } from "../../database/index.js";
import { createTableSql, quoteIdentifier } from "../../sql/index.js";
import type { StatisticsFile } from "../../stats/index.js";
import { fail, partition, unlessItFails } from "../../support/index.js";

export type RunSql = <Row>(sql: string, parameters?: unknown[]) => Promise<Row[]>;

interface ImportOptions {
  /** By default, the first of the search path. */
  readonly schema?: string;
  /** False leaves out common values and histograms. */
  readonly values?: boolean;
  readonly warn: (message: string) => void;
}

interface ColumnRow {
  readonly table: string;
  readonly rows: number;
  readonly name: string;
  readonly type: string;
  readonly not_null: boolean;
  readonly null_frac: number | null;
  readonly n_distinct: number | null;
  readonly common: string[] | null;
  readonly frequencies: number[] | null;
  readonly histogram: string[] | null;
}

interface KeyRow {
  readonly table: string;
  readonly kind: "primary" | "unique" | "index" | "foreign";
  readonly columns: string[];
  readonly target: string | null;
  readonly target_columns: string[] | null;
}

const TABLES = `SELECT c.oid, c.relname, c.reltuples, n.nspname FROM pg_class c JOIN pg_namespace n ON n.oid = c.relnamespace
  WHERE n.nspname = coalesce($1, current_schema()) AND c.relkind IN ('r', 'p', 'm') AND NOT c.relispartition`;

const COLUMNS = `SELECT t.relname::text AS "table", t.reltuples::float8 AS rows, a.attname::text AS name,
    format_type(a.atttypid, a.atttypmod) AS type, a.attnotnull AS not_null, s.null_frac::float8, s.n_distinct::float8,
    s.most_common_vals::text::text[] AS common, s.most_common_freqs::float8[] AS frequencies, s.histogram_bounds::text::text[] AS histogram
  FROM (${TABLES}) t JOIN pg_attribute a ON a.attrelid = t.oid AND a.attnum > 0 AND NOT a.attisdropped
  LEFT JOIN LATERAL (SELECT * FROM pg_stats WHERE schemaname = t.nspname AND tablename = t.relname AND attname = a.attname
    ORDER BY inherited DESC LIMIT 1) s ON true
  ORDER BY t.relname, a.attnum`;

const namesOf = (
  table: string,
  numbers: string,
): string => `ARRAY(SELECT attname::text FROM unnest(${numbers}) WITH ORDINALITY AS k (number, place)
  JOIN pg_attribute ON attrelid = ${table} AND attnum = number ORDER BY place)`;

/** Only what holds for every row: no partial or expression index, and no foreign key that was never validated. */
const KEYS = `SELECT t.relname::text AS "table", CASE WHEN indisprimary THEN 'primary' WHEN indisunique THEN 'unique' ELSE 'index' END AS kind,
    ${namesOf("t.oid", "(indkey::int2[])[0:indnkeyatts - 1]")} AS columns, NULL::text AS target, NULL::text[] AS target_columns
  FROM (${TABLES}) t JOIN pg_index ON indrelid = t.oid JOIN pg_class i ON i.oid = indexrelid JOIN pg_am ON pg_am.oid = i.relam
  WHERE indisvalid AND indpred IS NULL AND indexprs IS NULL AND amname = 'btree'
  UNION ALL
  SELECT t.relname::text, 'foreign', ${namesOf("t.oid", "conkey")}, target.relname::text, ${namesOf("target.oid", "confkey")}
  FROM (${TABLES}) t JOIN pg_constraint ON conrelid = t.oid JOIN (${TABLES}) target ON target.oid = confrelid
  WHERE contype = 'f' AND convalidated
  ORDER BY 1, 2, 3`;

/** The binder knows which types there are, and by which names. */
function columnFor({ name, type, not_null }: ColumnRow): ColumnSchema | undefined {
  const scratch = emptyDatabase();
  return unlessItFails(() => {
    scratch.exec(`CREATE TABLE t (c ${type})`);
    const [column] = scratch.table("t").columns;
    return column.unsupportedType ? undefined : { ...column, name, notNull: not_null };
  });
}

type StoredColumn = NonNullable<StatisticsFile["tables"][string]["columns"]>[string];

function statisticsFor(row: ColumnRow, { type }: ColumnSchema, values: boolean): StoredColumn {
  if (row.null_frac === null || row.n_distinct === null) return {};
  // A negative count is a share of the rows.
  const counts = {
    nullFraction: row.null_frac,
    distinct: row.n_distinct < 0 ? Math.round(-row.n_distinct * row.rows) : row.n_distinct || undefined,
  };
  const isReadable = (text: string): boolean => unlessItFails(() => parseDatum(text, type)) !== undefined;
  const mostCommon = row.common
    ?.map((value, at) => ({ value, fraction: row.frequencies?.[at] ?? 0 }))
    .filter(({ value }) => isReadable(value));
  return values ? { ...counts, mostCommon, histogram: row.histogram?.filter(isReadable) } : counts;
}

function schemaSql(tables: ReadonlyMap<string, TableSchema>, keys: readonly KeyRow[]): string {
  const has = (table: string, names: readonly string[]): boolean =>
    names.every((name) => tables.get(table)?.columns.some((column) => column.name === name));
  const list = (names: readonly string[]): string => `(${names.map(quoteIdentifier).join(", ")})`;
  const statementFor = ({ table, kind, columns, target, target_columns }: KeyRow): string[] => {
    const name = quoteIdentifier(table);
    if (!has(table, columns) || (target !== null && !has(target, target_columns ?? []))) return [];
    if (kind === "index") return [`CREATE INDEX ON ${name} ${list(columns)};`];
    if (target === null) return [`ALTER TABLE ${name} ADD ${kind === "primary" ? "PRIMARY KEY" : "UNIQUE"} ${list(columns)};`];
    return [
      `ALTER TABLE ${name} ADD FOREIGN KEY ${list(columns)} REFERENCES ${quoteIdentifier(target)} ${list(target_columns ?? [])};`,
    ];
  };
  const [foreign, own] = partition(keys, ({ kind }) => kind === "foreign");
  return `${[...[...tables.values()].map(createTableSql), ...[...own, ...foreign].flatMap(statementFor)].join("\n")}\n`;
}

/** The contents of a database folder's schema.sql and statistics.json. */
export async function importPostgres(
  run: RunSql,
  { schema, values = true, warn }: ImportOptions,
): Promise<{ schemaSql: string; statistics: StatisticsFile }> {
  await run("BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY");
  await run("SET LOCAL DateStyle = ISO");
  const [columnRows, keys] = [await run<ColumnRow>(COLUMNS, [schema ?? null]), await run<KeyRow>(KEYS, [schema ?? null])];
  await run("ROLLBACK");
  if (columnRows.length === 0)
    fail("undefinedTable", `the database has no tables in ${schema === undefined ? "its current schema" : `schema "${schema}"`}`);

  const tables = new Map<string, TableSchema>();
  const statistics = new Map<string, StatisticsFile["tables"][string]>();
  for (const name of new Set(columnRows.map(({ table }) => table))) {
    const own = columnRows.filter(({ table }) => table === name);
    const usable = own.flatMap((row) => {
      const column = columnFor(row);
      if (!column) warn(`left out "${name}.${row.name}", as its type ${row.type} is not supported`);
      return column ? [{ row, column }] : [];
    });
    tables.set(name, { name, columns: usable.map(({ column }) => column) });
    const columns = Object.fromEntries(usable.map(({ row, column }) => [row.name, statisticsFor(row, column, values)]));
    if (own[0].rows >= 0) statistics.set(name, { rows: own[0].rows, columns });
    else warn(`"${name}" has no statistics; run ANALYZE on it first`);
  }
  return { schemaSql: schemaSql(tables, keys), statistics: { version: 1, tables: Object.fromEntries(statistics) } };
}
