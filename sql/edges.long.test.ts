// The rarer types and constructs, beside PostgreSQL.
import { describe, expect, test } from "vitest";
import { planToJson } from "../database/index.js";
import { bagOf } from "../property-tests/sample-databases.js";
import { besidePostgres } from "./beside-postgres.fixture.js";

const { db, agrees } = await besidePostgres(String.raw`
  CREATE TABLE post (id integer PRIMARY KEY, author uuid, made timestamptz, due time, seal bytea, tags text[], votes integer[], meta jsonb);
  INSERT INTO post VALUES
    (1, 'A0EEBC99-9C0B-4EF8-BB6D-6BB9BD380A11', '2024-03-10 01:30-05', '09:00', '\x00ff', '{b,a,"c d"}', '{3,1,NULL}', '{"a": 1}'),
    (2, '{a0eebc999c0b4ef8bb6d6bb9bd380a11}', '2024-11-03 05:30Z', '23:59:59.5', 'ab', '{}', '{2}', NULL),
    (3, NULL, NULL, NULL, NULL, NULL, NULL, '[]');
  CREATE TABLE road (src integer, dst integer, km numeric(4, 1));
  INSERT INTO road VALUES (1, 2, 1.5), (2, 3, 2), (3, 1, 4), (3, 4, 1), (5, 6, 9), (5, 6, 9), (6, NULL, 1);
  CREATE TABLE m (a integer, b bigint, r real, f float8, d date, t timestamp, c char(4), w char(2), v varchar(6), x text);
  INSERT INTO m VALUES
    (1, 1, 0.1, 1e15 + 1, '2020-01-01', '2020-01-01', 'ab', 'ab', 'ab  ', 'ab '),
    (2, 5, 16777216, 1e15 + 2, '2020-01-02', '2020-01-01 08:00', 'z', NULL, 'z', 'z'),
    (NULL, 7, 3, 1e15 + 4, NULL, NULL, NULL, 'q', 'y ', NULL);`);

const lines = (text: string): string[] => text.trim().split(/\n {4}(?! )/);

describe("types", () => {
  test.each(
    lines(`
    SELECT * FROM post
    SELECT p.id, q.id FROM post p JOIN post q USING (author) WHERE p.seal < q.seal
    SELECT made AT TIME ZONE 'America/New_York', made AT TIME ZONE 'UTC' AT TIME ZONE 'Asia/Tokyo', made::date, made::time FROM post
    SELECT timestamp '2024-03-10 02:30' AT TIME ZONE 'America/New_York', timestamp '2024-11-03 01:30' AT TIME ZONE 'America/New_York'
    SELECT d AT TIME ZONE 'EST', date_trunc('month', d), d + interval '1 hour', t < timestamptz '2020-01-01 09:00+02', coalesce(t, to_timestamp(0)) FROM m
    SELECT min(made), max(due), count(meta), count(DISTINCT author), max(made) - min(made) FROM post WHERE meta IS NULL OR id = 1
    SELECT due + interval '2 hours', due::time(0), date '2020-01-01' + due, extract(epoch FROM due), due::interval FROM post
    SELECT id, count(*) OVER (ORDER BY made RANGE interval '1 year' PRECEDING) FROM post
    SELECT '1970/3/4'::date, 'January 8, 1999'::date, '08-Jan-1999 4:05 pm'::timestamp, '1999.008'::date, '1/18/1999'::date, 'epoch'::timestamptz
    SELECT '20240102T030405+0130'::timestamptz, 'Tue Jan 02 03:04:05 2024 PST'::timestamptz, '0044-03-15 12:00+01 BC'::timestamptz
    SELECT ROW(a, d, t, c, v, x, a > 1), (1, '', 'a"b', chr(92), NULL), ROW(ARRAY[1, 2]) FROM m
    SELECT date '2020-01-01' + 2147483647
    SELECT 'xyz'::uuid
    SELECT '2024-01-01 00:00+99'::timestamptz
    SELECT made AT TIME ZONE 'Mars/Olympus' FROM post
    SELECT author = 'a'::text FROM post`),
  )("%s", (sql) => agrees(sql));

  test.each(
    lines(`
    SELECT * FROM post WHERE meta = '{}'
    SELECT meta ->> 'a' FROM post
    SELECT meta::text FROM post
    SELECT meta || 'x' FROM post
    SELECT DISTINCT meta FROM post
    SELECT id FROM post ORDER BY meta
    SELECT max(meta) FROM post
    SELECT array_agg(meta) FROM post
    SELECT meta['a'] FROM post
    SELECT coalesce(meta, '{}') FROM post
    SELECT meta FROM post EXCEPT ALL SELECT meta FROM post
    SELECT * FROM post, jsonb_each(meta)
    SELECT 1 FROM post p JOIN post q USING (meta)`),
  )("an opaque type is named by %s", (sql) =>
    expect(() => db.query(sql)).toThrow(expect.objectContaining({ code: "0A000", reason: expect.stringContaining("jsonb") })),
  );
});

describe("arrays", () => {
  test.each(
    lines(String.raw`
    SELECT tags[1], tags[9], tags[2:], votes[:2], cardinality(tags), tags || 'e'::text, 0 || votes, votes || '{7}', votes || 1.5 FROM post
    SELECT id, 1 = ANY (votes), 2 <> ALL (votes), 5 > ALL (votes), 1.5 < ANY (votes), 'a' = ANY (tags), id = ANY ('{1,NULL}') FROM post
    SELECT ARRAY[id, 2.50], ARRAY[[id, 1], [2, 3]], ARRAY[]::date[], ARRAY['1', 2]::text[], ARRAY[NULL, 'null', '', 'a"\'], ARRAY[id > 1] FROM post
    SELECT ARRAY[made], ARRAY[seal], ARRAY[due]::text, votes::numeric(3, 1)[], tags::varchar(1)[] FROM post
    SELECT votes, count(*) FROM post GROUP BY votes ORDER BY votes DESC
    SELECT DISTINCT ARRAY[km] = ARRAY[2.00] FROM road
    SELECT ARRAY[1.0] UNION SELECT ARRAY[1.0] INTERSECT SELECT ARRAY[1.00]
    SELECT src, array_agg(dst ORDER BY km DESC), array_agg(DISTINCT dst), array_agg(dst ORDER BY dst DESC) FILTER (WHERE km > 1) FROM road GROUP BY src
    SELECT array_agg(x ORDER BY b DESC), array_agg(ARRAY[a, b] ORDER BY r), array_agg(f ORDER BY b), array_agg(a) FILTER (WHERE false) FROM m
    SELECT array_agg(km), string_agg(km::text, '#') FROM (SELECT km FROM road ORDER BY src DESC, dst) s
    SELECT ARRAY(SELECT dst FROM road WHERE src = id ORDER BY km), ARRAY(SELECT unnest(tags)) FROM post
    SELECT id, tag, n FROM post, unnest(tags) WITH ORDINALITY AS u (tag, n)
    SELECT id, vote FROM post LEFT JOIN unnest(votes) vote ON vote > 2
    SELECT array_agg(upper(t)) FROM unnest(string_to_array('c,a,,b', ',')) t
    SELECT * FROM unnest(ARRAY[1, 2], ARRAY['a'])
    SELECT id, unnest(tags), generate_series(1, id) FROM post ORDER BY id
    SELECT unnest(votes) % 2 AS odd, count(*) FROM post GROUP BY odd
    SELECT generate_series(1, generate_series(1, count(*))) FROM post
    SELECT id FROM post WHERE EXISTS (SELECT FROM unnest(tags) t WHERE t > 'b') OR id IN (SELECT unnest(votes))
    SELECT * FROM generate_series(5, (SELECT min(src) FROM road), -2), generate_series(0.5, 1.5) g
    SELECT * FROM generate_series(date '2020-01-31', '2020-04-01', interval '1 month') day
    SELECT count(*), max(g) FROM generate_series(2147483640, 2147483647, 3) g, generate_series(1, 2500), generate_subscripts(ARRAY[7], 1)
    SELECT * FROM generate_series(1, NULL)
    SELECT * FROM generate_series(1, 2, 0)
    SELECT id FROM post WHERE unnest(votes) = 1
    SELECT CASE WHEN id = 1 THEN unnest(votes) END FROM post
    SELECT sum(unnest(votes)) FROM post
    SELECT ARRAY[]
    SELECT '{1,}'::int[]
    SELECT ARRAY[[1], [2, 3]]`),
  )("%s", (sql) => agrees(sql));

  test("a parameter can be an array", () => agrees("SELECT id FROM post WHERE id = ANY ($1)", ["{1,3}"]));

  test("a LIMIT stops a long series", () =>
    expect(db.query("SELECT * FROM generate_series(1, 1e15::bigint) LIMIT 2").rows).toEqual([[1], [2]]));
});

const COUNTING = "WITH RECURSIVE t (n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM t)";
const REACH =
  "WITH RECURSIVE r (origin, at) AS (SELECT src, dst FROM road UNION SELECT origin, dst FROM r JOIN road ON src = at)";

describe("WITH RECURSIVE", () => {
  test.each([
    ...["", "WHERE origin = 2", "WHERE at = 1", "x JOIN r y ON x.at = y.origin WHERE x.origin = 5"].map(
      (rest) => `${REACH} SELECT * FROM r ${rest}`,
    ),
    `${COUNTING} SELECT * FROM t WHERE n % 2 = 0 LIMIT 3 OFFSET 1`,
    `${COUNTING} (SELECT * FROM t LIMIT 2) UNION ALL (SELECT -n FROM t LIMIT 3)`,
    ...lines(`
    WITH RECURSIVE p AS (SELECT 1 AS at, ARRAY[1] AS path, 0.0 AS km UNION ALL
      SELECT dst, path || dst, p.km + road.km FROM p, road WHERE src = at AND dst <> ALL (path)) SELECT * FROM p
    WITH RECURSIVE s (a, b) AS (VALUES (1, 2) UNION SELECT b, a FROM s) SELECT * FROM s WHERE a = 2
    WITH RECURSIVE s (k, n) AS (VALUES (1, 1), (2, 1) UNION ALL (SELECT k, n + 1 FROM s WHERE n < 3 ORDER BY k LIMIT 1)) SELECT * FROM s WHERE k = 2
    WITH RECURSIVE s (k, n) AS (VALUES (1, 1), (2, 1) UNION ALL
      (WITH w AS (SELECT * FROM s) SELECT k, n + 1 FROM w WHERE n < 3 AND EXISTS (SELECT FROM w WHERE k = 1))) SELECT * FROM s WHERE k = 2
    WITH RECURSIVE s (n) AS (VALUES (1), (1), (NULL) UNION SELECT dst FROM s LEFT JOIN road ON src = n) SELECT * FROM s
    WITH RECURSIVE s (n) AS (SELECT 1 WHERE false UNION (SELECT n + 1 FROM s WHERE n < 7 UNION ALL SELECT 5)) SELECT * FROM s
    WITH RECURSIVE s (n) AS (VALUES (5), (5) UNION ALL SELECT dst FROM s JOIN road ON src = n) SELECT * FROM s
    SELECT id, (WITH RECURSIVE s (n) AS (SELECT id UNION ALL SELECT n * 2 FROM s WHERE n < 4 * id) SELECT sum(n) FROM s) FROM post
    WITH RECURSIVE a AS (SELECT * FROM b UNION SELECT 7), b (n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM b WHERE n < 3) SELECT * FROM a
    WITH RECURSIVE a (n) AS (SELECT 1 UNION ALL (WITH RECURSIVE b (k) AS (SELECT n FROM a UNION ALL SELECT k + 1 FROM b WHERE k % 3 > 0)
      SELECT max(k) + 1 FROM b HAVING max(k) < 9)) SELECT * FROM a
    WITH RECURSIVE s AS (SELECT 1 AS n UNION ALL (WITH s AS (SELECT 2.5) SELECT * FROM s) ORDER BY 1) SELECT * FROM s
    WITH RECURSIVE s (n) AS (SELECT 'a' UNION ALL SELECT n || 'b' FROM s WHERE length(n) < 3) SELECT * FROM s
    WITH RECURSIVE s (n) AS (SELECT 1 UNION ALL SELECT n + 0.5 FROM s) SELECT * FROM s
    WITH RECURSIVE s (n) AS (SELECT n FROM s) SELECT * FROM s
    WITH RECURSIVE s (n) AS (SELECT n FROM s UNION SELECT 1) SELECT * FROM s
    WITH RECURSIVE s (n) AS (SELECT 1 UNION SELECT x.n FROM s x, s y) SELECT * FROM s
    WITH RECURSIVE s (n) AS (SELECT 1 UNION SELECT src FROM road LEFT JOIN s ON src = n) SELECT * FROM s
    WITH RECURSIVE s (n) AS (SELECT 1 UNION SELECT src FROM road WHERE src IN (SELECT n FROM s)) SELECT * FROM s
    WITH RECURSIVE s (n) AS (SELECT 1 UNION SELECT max(n) FROM s) SELECT * FROM s
    WITH RECURSIVE s (n) AS (SELECT 1 UNION SELECT n FROM s LIMIT 1) SELECT * FROM s
    WITH RECURSIVE a AS (SELECT * FROM b), b AS (SELECT * FROM a) SELECT 1`),
  ])("%s", (sql) => agrees(sql));

  test("EXISTS stops an endless one", () => expect(db.query(`${COUNTING} SELECT EXISTS (TABLE t)`).rows).toEqual([[true]]));

  test("an endless one ends in an error", () =>
    expect(() =>
      db.query(`WITH RECURSIVE t AS (SELECT * FROM generate_series(1, 5000) UNION ALL TABLE t) SELECT count(*) FROM t`),
    ).toThrow(expect.objectContaining({ code: "54000", reason: expect.stringContaining("endless") })));

  test("its plan can be saved and costed again", () => {
    const sql = `${REACH} SELECT origin, n FROM r, generate_series(1, at) n`;
    const { plan } = db.optimize(sql);
    expect(bagOf(db.execute(db.loadPlan(planToJson(plan))))).toEqual(bagOf(db.interpret(sql)));
    expect(db.recost(plan).cost).toBeCloseTo(plan.cost);
  });
});

describe("grouping keys", () => {
  test.each(
    lines(`
    SELECT a, a IS NOT NULL, NOT (a IS NULL), count(*) FROM m GROUP BY GROUPING SETS ((a), (a IS NULL))
    SELECT a IS NOT NULL, NOT (a IS NULL), count(*) FROM m GROUP BY GROUPING SETS ((a), (a IS NOT NULL))
    SELECT CASE a WHEN 1 THEN 'one' ELSE 'other' END, a = 1 FROM m GROUP BY GROUPING SETS ((a), (a = 1))
    SELECT a < b, b > a, grouping(a < b) FROM m GROUP BY GROUPING SETS ((a, b), (a < b))
    SELECT a NOT IN (1, 3), x NOT LIKE 'z', a IS DISTINCT FROM 1 FROM m GROUP BY GROUPING SETS ((a, x), (a IN (1, 3), x LIKE 'z', a IS NOT DISTINCT FROM 1))
    SELECT a + b, a::bigint + b, a + 1.5 FROM m GROUP BY GROUPING SETS ((a, b), (a::bigint, b), (a::numeric))
    SELECT d < t, greatest(a, 1, 2) FROM m GROUP BY GROUPING SETS ((d, t, a), (d::timestamp, t, greatest(a, 1)))
    SELECT (m.a + 1) * 2, CAST(b AS integer) FROM m GROUP BY ROLLUP (a + 1, b::int4) HAVING a + 1 IS NULL OR b::int > 1
    SELECT a + 1 AS k, rank() OVER (ORDER BY a + 1) FROM m GROUP BY ROLLUP (k) ORDER BY a + 1, 2
    SELECT 'all' AS k, count(*) FROM m GROUP BY ROLLUP (k)
    SELECT count(*) FROM m GROUP BY DISTINCT ROLLUP (a + 1), ROLLUP (a + 1, b)
    SELECT (SELECT grouping(a, b) + count(*) FROM road), sum(r) FROM m GROUP BY CUBE (a, b)
    SELECT v, v::text, upper(v), x, x::text FROM m GROUP BY GROUPING SETS ((v, x), (v::text, x::text))`),
  )("%s", (sql) => agrees(sql));

  // These are PostgreSQL 15's answers. From 18 on, it matches keys before it folds constants.
  test.each([
    ["SELECT 2 + 3, (2 + 3) * 2, (SELECT 2 + 3) FROM m GROUP BY ROLLUP (2 + 3)", ["5 10 5", "null 10 5"]],
    ["SELECT (SELECT a + 1), a + 1 FROM m WHERE a = 1 GROUP BY GROUPING SETS ((a), (a + 1))", ["2 null", "null 2"]],
    ["SELECT a + 1 AS p, a + 1 AS q FROM m WHERE a = 1 GROUP BY GROUPING SETS ((p), (q))", ["2 null", "null 2"]],
  ])("%s", (sql, rows) => expect(bagOf(db.query(sql))).toEqual(rows));
});

describe("aggregates and common types", () => {
  test.each(
    lines(`
    SELECT (SELECT string_agg(x, '+' ORDER BY km) FROM road WHERE src = 3), (SELECT array_agg(a ORDER BY km) FROM road WHERE src = 3) FROM m
    SELECT (SELECT string_agg(x, '+' ORDER BY b DESC)), (SELECT count(*) FILTER (WHERE a > 1)) FROM m
    SELECT (SELECT regr_count(a, src) FROM road), (SELECT covar_pop(a, km) FROM road) FROM m
    SELECT round(covar_pop(f, b) * 10), round(regr_slope(r, b)), round(corr(b * 1e100::float8, b) * 100) FROM m
    SELECT corr(p, q), covar_samp(q, p), regr_slope(p, 1), regr_intercept(p, q), regr_r2(1, p) FROM (VALUES ('Infinity'::float8, 1), (2, 2)) s (p, q)
    SELECT sum(f * 1e293) FROM m
    SELECT avg(f * 1e293) FROM m
    SELECT sum(3e38::real) FROM m
    SELECT variance(b * 1e200::float8) FROM m
    SELECT r IN (0.1, 1 + 2), r IN (0.1), r IN (0.1, a), r IN (0.1, a, 3), r = ANY (ARRAY[0.1, 3]), 16777217 IN (r, 1) FROM m
    SELECT 16777217 IN (16777216::real, 1), '1.5' IN (1, 1.5), (SELECT r IN (0.1, a) FROM (SELECT 0.1::real AS r) s) FROM m
    SELECT nullif(d, t), nullif(t, d), nullif(t, timestamptz '2020-01-01'), nullif(a, 2.0), nullif(a, b), nullif(r, 0.1) FROM m
    SELECT src, k FROM road JOIN (SELECT 1.00 AS src, 1 AS k) s USING (src)
    SELECT src FROM road LEFT JOIN (SELECT 1.00 AS src) s USING (src)
    SELECT km FROM road JOIN (SELECT 1.500 AS km) s USING (km)`),
  )("%s", (sql) => agrees(sql));

  test.each([
    ["SELECT $1::numeric, $1 / 2", ["5"]],
    ["SELECT r = $1, $1::text FROM m WHERE b = 1", ["0.10"]],
    ["SELECT km + $1, $1 || 'x' FROM road WHERE src < $1", ["1.50"]],
    ["SELECT $1::integer, $1::text", ["007"]],
  ])("the first use of a parameter settles its type: %s", (sql, parameters) => agrees(sql, parameters));
});

describe("char(n)", () => {
  test.each(
    lines(`
    SELECT c = v, v = c, c = x, c < v, c = w, v IN (c, 'y'), c IN ('ab ', 'z  '), v = 'y'::char(3) FROM m
    SELECT coalesce(c, 'none ') || '|', coalesce(w, x) || '|', coalesce(x, c), coalesce(v, c), coalesce(c, v) || '|', coalesce(c, c) FROM m
    SELECT length(CASE WHEN a = 1 THEN x ELSE c END), CASE WHEN a = 1 THEN c ELSE x END, CASE WHEN a = 1 THEN c END FROM m
    SELECT nullif(c, 'z '), nullif(v, c) IS NULL, greatest(c, 'b ') || '|', least(c, c) FROM m
    SELECT min(c), max(w), octet_length(max(c)), string_agg(c, '|' ORDER BY c) FROM m
    SELECT coalesce(w, x) = 'z  ', length(coalesce(c, v)), concat(coalesce(c, w), '|'), coalesce(c, 'n') LIKE 'z', c = v::text FROM m
    SELECT k || '|', length(k) FROM (SELECT coalesce(c, v) AS k FROM m) s WHERE k <> 'z ' ORDER BY k
    SELECT count(*) FROM (SELECT c FROM m UNION SELECT v FROM m UNION SELECT 'z ') s
    SELECT count(*) FROM (SELECT c FROM m INTERSECT SELECT x FROM m) s
    SELECT count(DISTINCT coalesce(c, v)) FROM m
    SELECT * FROM (VALUES ('a'::char(3)), ('b'::char(3))) s
    SELECT c, lag(c, 1, 'none') OVER (ORDER BY b), max(c) OVER () FROM m
    SELECT c FROM m JOIN (SELECT v AS c FROM m) s USING (c)`),
  )("%s", (sql) => agrees(sql));
});
