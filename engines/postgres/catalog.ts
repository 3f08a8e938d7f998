// What the system catalogs of a live PostgreSQL database say. No table's rows are read.
import { POSTGRES_SEMANTICS } from "./dialect.js";

export type RunSql = <Row>(sql: string, parameters?: unknown[]) => Promise<Row[]>;

export interface TableRow {
  readonly id: string;
  readonly schema: string;
  readonly name: string;
  readonly kind: "table" | "partitioned" | "foreign" | "view";
  /** Without its children's. Negative if it was never analyzed. */
  readonly rows: number;
  readonly parents: string[];
  readonly partition_key: string | null;
  readonly bound: string | null;
  readonly has_row_security: boolean;
}

export interface ColumnRow {
  readonly table: string;
  readonly name: string;
  readonly type: string;
  readonly not_null: boolean;
  /** Null for C and its equals, and for a type that has none. */
  readonly collation: string | null;
  /** False under a collation that takes different texts for equal. */
  readonly is_deterministic: boolean;
  readonly is_hidden: boolean;
  readonly null_frac: number | null;
  readonly n_distinct: number | null;
  readonly common: string[] | null;
  readonly frequencies: number[] | null;
  readonly histogram: string[] | null;
}

export interface KeyRow {
  readonly table: string;
  readonly kind: "primary" | "unique" | "index" | "foreign";
  readonly columns: string[];
  readonly target: string | null;
  readonly target_columns: string[] | null;
  /** False for a foreign key whose triggers are switched off. */
  readonly is_enforced: boolean;
}

/** An enum or a domain. */
export interface TypeRow {
  readonly schema: string;
  /** As a column's `type` spells it. */
  readonly name: string;
  readonly labels: string[];
  readonly base: string | null;
  readonly checks: string[];
}

export interface ServerCatalog {
  readonly searchPath: readonly string[];
  readonly tables: readonly TableRow[];
  readonly columns: readonly ColumnRow[];
  readonly keys: readonly KeyRow[];
  readonly types: readonly TypeRow[];
}

/** Those of one schema, or of all that the role may use. Their children come along, wherever they are. */
const TABLES = `WITH RECURSIVE wanted (oid) AS (
    SELECT c.oid FROM pg_class c JOIN pg_namespace n ON n.oid = relnamespace
    WHERE relkind IN ('r', 'p', 'm', 'f', 'v')
      AND coalesce(nspname = $1, nspname !~ '^(pg_|information_schema$)' AND has_schema_privilege(n.oid, 'USAGE'))
    UNION SELECT inhrelid FROM wanted JOIN pg_inherits ON inhparent = wanted.oid JOIN pg_class c ON c.oid = inhrelid
    WHERE relpersistence <> 't')
  SELECT c.oid::text AS id, nspname::text AS schema, relname::text AS name, reltuples::float8 AS rows,
    CASE relkind WHEN 'p' THEN 'partitioned' WHEN 'f' THEN 'foreign' WHEN 'v' THEN 'view' ELSE 'table' END AS kind,
    ARRAY(SELECT inhparent::text FROM pg_inherits WHERE inhrelid = c.oid AND inhparent IN (TABLE wanted) ORDER BY inhseqno) AS parents,
    pg_get_partkeydef(c.oid) AS partition_key, pg_get_expr(relpartbound, c.oid) AS bound, relrowsecurity AS has_row_security
  FROM wanted JOIN pg_class c USING (oid) JOIN pg_namespace n ON n.oid = relnamespace
  ORDER BY nspname <> 'public', nspname, relname`;

/** The catalog's columns for locales differ between versions, so they are read by way of JSON. */
const LOCALE = `CASE WHEN collname = 'default'
    THEN (SELECT coalesce(to_jsonb(d) ->> 'datlocale', to_jsonb(d) ->> 'daticulocale', datcollate::text)
      FROM pg_database d WHERE datname = current_database())
    ELSE coalesce(to_jsonb(l) ->> 'colllocale', to_jsonb(l) ->> 'colliculocale', collcollate::text, collname::text) END`;

/** A parent has two sets of statistics. Those that include its children are the ones for a query without ONLY. */
const COLUMNS = `WITH collations AS MATERIALIZED (SELECT oid, collisdeterministic, ${LOCALE} AS locale FROM pg_collation l)
  SELECT c.oid::text AS "table", a.attname::text AS name, format_type(atttypid, atttypmod) AS type,
    attnotnull AND NOT EXISTS (SELECT FROM pg_constraint
      WHERE conrelid = c.oid AND contype = 'n' AND conkey = ARRAY[a.attnum] AND NOT convalidated) AS not_null,
    CASE WHEN locale !~* '^(C|POSIX|ucs_basic|C\\.utf-?8|pg_c_utf8|pg_unicode_fast)$' THEN locale END AS collation,
    coalesce(collisdeterministic, true) AS is_deterministic,
    row_security_active(c.oid) OR NOT has_column_privilege(c.oid, a.attnum, 'SELECT') AS is_hidden,
    s.null_frac::float8, s.n_distinct::float8, s.most_common_freqs::float8[] AS frequencies,
    CASE WHEN typdelim = ',' AND typcategory <> 'A' THEN s.most_common_vals::text::text[] END AS common,
    CASE WHEN typdelim = ',' AND typcategory <> 'A' THEN s.histogram_bounds::text::text[] END AS histogram
  FROM pg_class c JOIN pg_namespace n ON n.oid = relnamespace
  JOIN pg_attribute a ON attrelid = c.oid AND a.attnum > 0 AND NOT attisdropped JOIN pg_type t ON t.oid = atttypid
  LEFT JOIN collations o ON o.oid = attcollation
  LEFT JOIN LATERAL (SELECT * FROM pg_stats WHERE schemaname = nspname AND tablename = relname AND attname = a.attname
    AND inherited = EXISTS (SELECT FROM pg_inherits WHERE inhparent = c.oid) LIMIT 1) s ON true
  WHERE c.oid = ANY ($1::text::oid[]) ORDER BY c.oid, a.attnum`;

const namesOf = (table: string, numbers: string): string =>
  `ARRAY(SELECT attname::text FROM unnest(${numbers}) WITH ORDINALITY AS k (number, place)
    JOIN pg_attribute ON attrelid = ${table} AND attnum = number ORDER BY place)`;

/**
 * Only what holds for every row: no partial or expression index, and no foreign key that was never validated.
 * A foreign key to a partitioned table has a copy for each partition, and those do not hold by themselves.
 */
const KEYS = `SELECT indrelid::text AS "table", CASE WHEN indisprimary THEN 'primary' WHEN indisunique THEN 'unique' ELSE 'index' END AS kind,
    ${namesOf("indrelid", "(indkey::int2[])[0:indnkeyatts - 1]")} AS columns, NULL::text AS target, NULL::text[] AS target_columns,
    true AS is_enforced
  FROM pg_index JOIN pg_class i ON i.oid = indexrelid JOIN pg_am ON pg_am.oid = i.relam
  WHERE indrelid = ANY ($1::text::oid[]) AND indisvalid AND indpred IS NULL AND indexprs IS NULL AND amname = 'btree'
  UNION ALL
  SELECT conrelid::text, 'foreign', ${namesOf("conrelid", "conkey")}, confrelid::text, ${namesOf("confrelid", "confkey")},
    NOT EXISTS (SELECT FROM pg_trigger WHERE tgconstraint = c.oid AND tgenabled IN ('D', 'R'))
  FROM pg_constraint c
  WHERE contype = 'f' AND convalidated AND conparentid = 0 AND ARRAY[conrelid, confrelid] <@ $1::text::oid[]
  ORDER BY 1, 2, 3, 4, 5`;

/** In the order of their creation, so that a domain follows the type that it is made from. */
const TYPES = `SELECT nspname::text AS schema, format_type(t.oid, NULL) AS name,
    ARRAY(SELECT enumlabel::text FROM pg_enum WHERE enumtypid = t.oid ORDER BY enumsortorder) AS labels,
    CASE WHEN typtype = 'd' THEN format_type(typbasetype, typtypmod) END AS base,
    ARRAY(SELECT 'NOT NULL' WHERE typnotnull) || ARRAY(SELECT 'CHECK (' || pg_get_expr(conbin, 0) || ')' FROM pg_constraint
      WHERE contypid = t.oid AND contype = 'c' ORDER BY conname) AS checks
  FROM pg_type t JOIN pg_namespace n ON n.oid = typnamespace WHERE typtype IN ('e', 'd') AND nspname !~ '^pg_' ORDER BY t.oid`;

/** With only the catalog on the path, every other name is printed with its schema, and nothing can stand in for the catalog. */
const SETTINGS = [...POSTGRES_SEMANTICS, "SET search_path = pg_catalog", "SET quote_all_identifiers = off", "SET jit = off"];

export async function readCatalog(run: RunSql, schema?: string): Promise<ServerCatalog> {
  await run("BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY");
  const [{ path }] = await run<{ path: string[] }>("SELECT pg_catalog.current_schemas(false)::pg_catalog.text[] AS path");
  for (const setting of SETTINGS) await run(setting);
  const tables = await run<TableRow>(TABLES, [schema ?? null]);
  const ids = [`{${tables.map(({ id }) => id)}}`];
  const [columns, keys, types] = [await run<ColumnRow>(COLUMNS, ids), await run<KeyRow>(KEYS, ids), await run<TypeRow>(TYPES)];
  // This undoes the settings too.
  await run("ROLLBACK");
  return { searchPath: schema === undefined ? path : [schema], tables, columns, keys, types };
}
