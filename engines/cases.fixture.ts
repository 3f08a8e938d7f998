// What every engine is tested on.
import { decimal } from "../algebra/index.js";
import { type Database, emptyDatabase } from "../database/index.js";
import type { QueryResult } from "../executor/index.js";

const ODD = `"o""d\`d; --"`;
const series = (count: number, row: (id: number) => string): string =>
  Array.from({ length: count }, (_, id) => `(${row(id)})`).join();

export function sampleDatabase(): Database {
  const database = emptyDatabase();
  database.exec(`
    CREATE TABLE r (a integer, n numeric(10, 2), t text, d date, f double precision, s timestamp, b bigint);
    INSERT INTO r VALUES (7, 1.50, 'Éa''b', '2020-02-29', 2.5, '2020-01-02 03:04:05.5', 9007199254740993), (-7, -2.25, 'a\\%', '1999-12-31', -0.5, NULL, 1),
      (NULL, NULL, NULL, NULL, NULL, NULL, NULL), (2, 0.50, 'B', '2020-03-01', 1e300, '1999-12-31 23:59:59', 2), (2, 10, '', NULL, 0, NULL, 3);
    CREATE TABLE u (c integer, e integer); INSERT INTO u VALUES (2, 1), (2, NULL), (NULL, 3), (7, 7), (5, 2);
    CREATE TABLE ${ODD} (${ODD} text, loose numeric); INSERT INTO ${ODD} VALUES ('x
    y \${user.name}', 1.5);
    CREATE TABLE tiny (k integer, v integer); INSERT INTO tiny VALUES ${series(5, (id) => `${id}, ${id}`)};
    CREATE TABLE small (k integer, v integer); INSERT INTO small VALUES ${series(50, (id) => `${id}, ${id % 5}`)};
    CREATE TABLE large (k integer, v integer, note text); INSERT INTO large VALUES ${series(3000, (id) => `${id}, ${id % 50}, 'n${id}'`)};
    CREATE TABLE huge (k integer, v integer); INSERT INTO huge VALUES ${series(4000, (id) => `${id}, ${id % 7}`)};`);
  return database;
}

/** Each is compared with the interpreter. Those with ORDER BY have no ties. */
export const QUERIES = [
  "SELECT a / 2, a % 2, -a, abs(a), b + 1, n * n, n + 0.125, n % 0.4, n / 4, 3 / n, f / 2 FROM r",
  "SELECT n::integer, round(n, 1), round(n), floor(n), ceil(n), n::numeric(5, 1), a::text, least(n, 1.125), round(f) FROM r",
  "SELECT upper(t), lower(t), length(t), t || '\\', substring(t, 2, 2), rtrim(t, 'b%'), replace(t, 'a', '$1'), t::varchar(2) FROM r",
  "SELECT t LIKE 'a\\\\\\%', t LIKE '%''_', t ILIKE 'b', t < 'a', t IN ('B', NULL), t LIKE t FROM r",
  "SELECT d + 1, d - DATE '2000-01-01', extract(year FROM d), extract(minute FROM s), s, s::date, d < s FROM r",
  "SELECT count(*), count(DISTINCT a), sum(a), sum(b), sum(n), avg(n), avg(a), min(t), max(d), bool_or(a > 2), sum(a) FILTER (WHERE a > 0) FROM r",
  "SELECT a, CASE WHEN a > 0 THEN sum(n) / 8 ELSE sum(b) END, coalesce(min(n), 0.001) FROM r GROUP BY a",
  "SELECT t FROM r ORDER BY t",
  "SELECT a, t FROM r ORDER BY a DESC, t NULLS FIRST LIMIT 3 OFFSET 1",
  "SELECT a, c FROM r FULL JOIN u ON a = c",
  "SELECT tiny.k, large.k FROM tiny LEFT JOIN large ON tiny.k = large.k - 2997",
  "SELECT a, c FROM r LEFT JOIN u ON a < c",
  "SELECT a FROM r WHERE a NOT IN (SELECT c FROM u WHERE e < 3)",
  "SELECT a FROM r WHERE NOT EXISTS (SELECT FROM u WHERE c = a) OR a IN (SELECT e FROM u)",
  "SELECT k FROM tiny WHERE EXISTS (SELECT FROM large WHERE large.k = tiny.k * 1000)",
  "SELECT a, a IN (SELECT c FROM u), a > ALL (SELECT e FROM u WHERE c = a) FROM r",
  "SELECT a, EXISTS (SELECT FROM u x WHERE x.c = a AND x.e <> y.e) FROM r LEFT JOIN u y ON y.c = a + 3",
  "SELECT a, (SELECT count(*) FROM u WHERE c < a), (SELECT e FROM u WHERE c = a AND e IS NOT NULL) FROM r",
  "SELECT a, e FROM r LEFT JOIN LATERAL (SELECT e FROM u WHERE c >= a ORDER BY e LIMIT 1) x ON true",
  "SELECT a FROM r EXCEPT ALL SELECT c FROM u WHERE e = 1 UNION ALL VALUES (1), (NULL::integer)",
  "SELECT n FROM r UNION SELECT 0.125",
  "SELECT a, rank() OVER (ORDER BY a), sum(n) OVER (PARTITION BY a), avg(n) OVER (ORDER BY a) FROM r",
  "SELECT note FROM large JOIN small ON large.v = small.k ORDER BY large.k DESC LIMIT 2",
  "SELECT count(*), max(a) FROM r WHERE false",
  "SELECT a, grouping(a), round(stddev(n), 6), concat(min(t), a), left(max(t), 1), strpos(max(t), 'a') FROM r GROUP BY ROLLUP (a)",
  `SELECT b, lag(n, 1, 0.125) OVER w, ntile(2) OVER w, first_value(t) OVER (w ROWS 1 PRECEDING),
    sum(a) OVER (ORDER BY a RANGE 5 PRECEDING) FROM r WINDOW w AS (ORDER BY b)`,
  "WITH w AS MATERIALIZED (SELECT c, count(*) AS n FROM u GROUP BY c) SELECT x.c, y.c, date_trunc('month', s) FROM w x JOIN w y ON x.n < y.n, r WHERE a = 7",
  `SELECT ${ODD}, ${ODD} = 'x\n    y \${user.name}' AS "a""\`b" FROM ${ODD}`,
];

/** Decimals are compared to 12 places, since a quotient's scale is the engine's. */
export function comparable(sql: string, { columns, rows }: QueryResult): unknown {
  const steady = (value: unknown, at: number): unknown => {
    const number = columns[at].type === "numeric" && value !== null && decimal.parse(String(value));
    return number ? decimal.format(decimal.round(number, 12)) : Object.is(value, -0) ? 0 : value;
  };
  const lines = rows.map((row) => row.map((value, at) => `${typeof value} ${steady(value, at)}`).join());
  return { columns, lines: /ORDER BY [^()]*$/.test(sql) ? lines : lines.sort() };
}

export const FOUR_TABLES =
  "SELECT count(*) FROM tiny, small, large, huge WHERE tiny.k = small.v AND small.k = large.v AND large.k = huge.k";
/** No engine would choose more than one of these by itself. */
export const JOIN_TREES = ["((small tiny) (huge large))", "(tiny (small (large huge)))", "(((tiny small) large) huge)"];

interface Tree {
  readonly table?: string;
  readonly inputs: readonly Tree[];
}

/** The joins of a tree as nested pairs of table names. */
export function shapeOf({ table, inputs }: Tree, keepsSides = true): string {
  const parts = inputs.map((input) => shapeOf(input, keepsSides));
  return table ?? (parts.length === 1 ? parts[0] : `(${(keepsSides ? parts : parts.sort()).join(" ")})`);
}
