import { PGlite } from "@electric-sql/pglite";
import { afterAll, expect, test } from "vitest";
import { databaseFrom } from "../property-tests/sample-databases.js";

const SETUP = `
  CREATE TABLE book (id integer PRIMARY KEY, title varchar(9) NOT NULL, price numeric(5, 2) CHECK (price > 0), shelf integer DEFAULT 7);
  CREATE TABLE loan (id integer REFERENCES book, day date);
  CREATE TABLE tag (code char(4), span interval, x float8);
  INSERT INTO tag VALUES ('ab', '1 day', 1.5), ('ab  ', '24:00', 4), ('b', '1 mon', -2), (NULL, NULL, 4);
  CREATE VIEW cheap (name) AS SELECT title FROM book WHERE price < 5;
  INSERT INTO book (id, title, price) VALUES (1, 'Emma', 4.999), (2, 'Ülysses', 3), (3, 'Kim', NULL);
  INSERT INTO loan VALUES (1, '2020-02-29'), (1, NULL), (NULL, '1999-12-31');`;
const db = databaseFrom(SETUP);
const postgres = new PGlite();
await postgres.exec(SETUP);
afterAll(() => postgres.close());

const asText = (rows) => rows.map((row) => row.map((value) => (value === null ? null : String(value))));

test.each([
  "SELECT (7 / -2)::text, (-7 % 2)::text, (1.0 / 3)::text, (100000 / 7.00)::text, (1.50 * 2.0)::text, round(2.5)::text, 2.5::float8::int",
  "SELECT 9007199254740993::text, (9007199254740992 + 1)::text, 1e20::float8::text, 0.1::real::text, (-0.0::float8)::text, 1e-5::float8::text",
  "SELECT (date '2020-03-01' - 1)::text, '1969-12-31 23:59:59.5'::timestamp::text, extract(year FROM date '2020-02-29')::text",
  "SELECT 'a%b' LIKE 'a\\%_', 'abab' LIKE '%ab', '' LIKE '%', 'ab' LIKE 'a%a%b', substring('héllo' FROM 0 FOR 3), 'a' || 1, greatest(1, NULL)",
  "SELECT (1, 2) < (1, 3), (1, NULL) = (2, 3), 1 IN (2, NULL), 2 BETWEEN SYMMETRIC 3 AND 1, nullif(1, 1), NULL IS UNKNOWN",
  "SELECT id, title, day::text FROM book NATURAL FULL JOIN loan ORDER BY id NULLS FIRST, 3",
  "SELECT id, title, count(day), sum(price)::text, avg(shelf)::text FROM book LEFT JOIN loan USING (id) GROUP BY book.id, id ORDER BY 1",
  "WITH c (n) AS (SELECT * FROM cheap) SELECT x.n, y.n FROM c x, c y",
  "SELECT NULL UNION SELECT id FROM book EXCEPT VALUES (2) ORDER BY 1 DESC",
  "SELECT DISTINCT ON (id) id, day::text, count(*) OVER (ORDER BY id) FROM loan ORDER BY id, day",
  "SELECT id FROM book ORDER BY id LIMIT (SELECT count(id) FROM loan) OFFSET 1",
  "SELECT (SELECT count(*) FROM loan WHERE loan.id = book.id), count(*) FROM book GROUP BY (SELECT count(*) FROM loan WHERE loan.id = book.id) ORDER BY 1",
  "SELECT (SELECT max(book.id)) FROM book",
  "SELECT EXISTS (SELECT 1 / 0 FROM book)",
  "SELECT id FROM book WHERE (SELECT count(*) FROM loan WHERE loan.id = book.id) BETWEEN 1 AND 2 OR (id, 3) = (SELECT max(id), count(*) FROM book)",
  `SELECT code, code = 'ab ', code IN ('b ', 'c'), code LIKE 'ab', length(code),
    code || '|', concat(code, true, 1.0), code::text, 'x'::char(2) FROM tag ORDER BY 1`,
  "SELECT max(code), count(DISTINCT span), sum(span)::text, avg(span)::text, string_agg(code, ', ' ORDER BY code), every(x > 0) FROM tag",
  `SELECT stddev(id)::text, var_pop(price)::text, stddev_pop(shelf)::text,
    variance(id) FILTER (WHERE id = 1), round(corr(id, price)::numeric, 9), covar_samp(id, price) FROM book`,
  "SELECT round(stddev(x)::numeric, 9), var_pop(DISTINCT x)::real FROM tag",
  `SELECT (date '1998-12-01' - interval '90' day)::text, '2020-01-01 00:00:00.56'::timestamp(1)::text,
    current_date > date '2020-01-01', 'a_' LIKE 'a!_' ESCAPE '!', 'a' !~ 'b'`,
  "SELECT id, day::text, grouping(id, day), count(*), count(day) FROM loan GROUP BY CUBE (id, day) ORDER BY 3, 1, 2",
  "SELECT id, count(*), sum(1) FROM loan WHERE id > 5 GROUP BY GROUPING SETS ((), id, ())",
  "SELECT 'all' AS label, id + 1, sum(id) FROM book GROUP BY DISTINCT ROLLUP (label, id + 1), ROLLUP (label) HAVING grouping(id + 1) = 1 ORDER BY 1",
  `SELECT x, percent_rank() OVER w, cume_dist() OVER w, nth_value(x, 2) OVER w,
    sum(x) OVER (w RANGE BETWEEN 3.5 PRECEDING AND 1 PRECEDING) FROM tag WINDOW w AS (ORDER BY x DESC) ORDER BY 1`,
  "SELECT count(*) OVER w, stddev(id) OVER w FROM loan WINDOW w AS (ORDER BY day RANGE BETWEEN '21 years' PRECEDING AND CURRENT ROW) ORDER BY day",
  "WITH r AS (SELECT random() AS x FROM book) SELECT count(*) FROM r a JOIN r b USING (x)",
  "SELECT id, shelf, title, grouping(shelf) FROM book GROUP BY id, ROLLUP (shelf) ORDER BY 1, 2",
  "SELECT a, b, count(*) FROM (SELECT id a, id b FROM book) s GROUP BY ROLLUP (a, b) ORDER BY 1, 2",
  "SELECT 1 k, id, lag(id) OVER (ORDER BY id), sum(1) OVER () FROM book GROUP BY id, ROLLUP (1) HAVING grouping(1) = 1 ORDER BY id",
  `SELECT id, row_number() OVER (), lag(id) OVER (), last_value(id) OVER (), rank() OVER (),
    sum(id) OVER (), sum(id) OVER (ROWS 1 PRECEDING) FROM (SELECT * FROM book ORDER BY id DESC) s`,
  "SELECT DISTINCT ON (shelf) id FROM (SELECT * FROM book ORDER BY shelf, id DESC) s",
  "SELECT DISTINCT id, count(*) OVER (PARTITION BY id) FROM loan ORDER BY count(*) OVER (PARTITION BY id)",
  "SELECT count(*) FROM (SELECT DISTINCT random() FROM book ORDER BY random()) s",
  "SELECT string_agg(title || '#0000000000000000001#_', '#' ORDER BY price DESC), string_agg(title, '' ORDER BY id % 2, id) FILTER (WHERE id > 1) FROM book",
  "SELECT shelf, string_agg(title, ', ' ORDER BY id DESC) FROM book GROUP BY ROLLUP (shelf) ORDER BY 1",
  `SELECT percentile_cont(0.25) WITHIN GROUP (ORDER BY x), percentile_cont(0.3) WITHIN GROUP (ORDER BY x DESC) FILTER (WHERE code IS NOT NULL),
    percentile_disc(0) WITHIN GROUP (ORDER BY x) FROM tag`,
  "SELECT id % 2, percentile_cont(0.5) WITHIN GROUP (ORDER BY price), percentile_disc(0.5) WITHIN GROUP (ORDER BY title DESC) FROM book GROUP BY 1 ORDER BY 1",
  "SELECT percentile_cont(1) WITHIN GROUP (ORDER BY id), percentile_disc(1) WITHIN GROUP (ORDER BY id) FROM book WHERE id > 3",
  "SELECT date(timestamp '2020-01-01 12:00')::text, float8(1), age(current_date)::text, 0xFFFFFFFFFF, 0.1::real = ANY (ARRAY[0.1, 2]), E'\\x0b' ~ '\\s'",
  "SELECT interval '1 month - 1 day'::text, interval '-1-2 3 days'::text, interval '1:2.5'::text, date '2020-01-01 24:00'::text, date '20200229'::text",
  "SELECT * FROM (SELECT id - 1 AS n FROM book EXCEPT SELECT 0) s WHERE 2 / n = 1",
  `SELECT regr_count(x, length(code)), round(regr_slope(x, length(code))::numeric, 9), round(regr_intercept(x, length(code))::numeric, 9),
    round(regr_r2(x, length(code))::numeric, 9), regr_r2(1, x), regr_slope(x, 1) FROM tag`,
  `SELECT to_date('05 Dec 00', 'DD Mon YY')::text, to_date('20200229', 'YYYYMMDD')::text,
    to_date('March 3, 1971', 'Month DD, YYYY')::text, extract(hour FROM to_timestamp('2020 1:05 PM', 'YYYY HH:MI AM'))::text`,
])("answers as PostgreSQL does: %s", async (sql) => {
  const expected = await postgres.query(sql, [], { rowMode: "array" });
  for (const result of [db.query(sql), db.interpret(sql)]) {
    expect(asText(result.rows)).toEqual(asText(expected.rows));
    expect(result.columns.map(({ name }) => name)).toEqual(expected.fields.map(({ name }) => name));
  }
});

test.each([
  "SELECT id FROM book, loan",
  "SELECT * FROM book, book",
  "SELECT * FROM book b, (SELECT b.id) x",
  "SELECT title FROM book GROUP BY price",
  "SELECT * FROM book WHERE count(*) > 1",
  "SELECT 2147483647 + id FROM book",
  "SELECT id / 0 FROM book",
  "SELECT title = 1 FROM book",
  "SELECT grouping(price) FROM book GROUP BY id + 1",
  "SELECT sum(id) OVER (ROWS -1 PRECEDING) FROM book",
  "SELECT sum(id) OVER (RANGE 1 PRECEDING) FROM book",
  "SELECT abs(id) OVER () FROM book",
  "SELECT '2021-02-29'::date",
  "INSERT INTO book VALUES (4, 'Ivanhoe'), (1, 'Again')",
  "INSERT INTO book VALUES (4, NULL)",
  "INSERT INTO book VALUES (4, 'Middlemarch')",
  "INSERT INTO book VALUES (4, 'Free', 0)",
  "INSERT INTO loan VALUES (9)",
  "CREATE UNIQUE INDEX ON loan (id)",
  "CREATE TABLE cheap (a integer)",
  "DROP TABLE book",
])("fails as PostgreSQL does, and changes nothing: %s", async (sql) => {
  const { code } = await postgres.exec(sql).catch((error) => error);
  expect(code).toHaveLength(5);
  expect(() => db.exec(sql)).toThrow(expect.objectContaining({ code }));
  expect(db.query("SELECT count(*) FROM book UNION ALL SELECT count(*) FROM loan").rows).toEqual([[3], [3]]);
});

test("errors give the place in characters, and a likely name", () => {
  expect(() => db.query("SELECT 'é',\n  'ü', titel FROM book")).toThrow(
    'column "titel" does not exist; did you mean "title"? (line 2, column 8)',
  );
  expect(() => db.query("SELECT 'é' FROM\nWHERE")).toThrow(expect.objectContaining({ code: "42601", line: 2, column: 1 }));
  expect(() => db.query("SELECT * FROM book TABLESAMPLE system (1)")).toThrow(
    expect.objectContaining({ code: "0A000", reason: "TABLESAMPLE is not supported" }),
  );
});

test("DROP ... CASCADE takes views and foreign keys along", () => {
  const own = databaseFrom(`${SETUP} DROP TABLE book CASCADE; INSERT INTO loan VALUES (9); CREATE TABLE book (id integer)`);
  expect(own.query("SELECT * FROM book").rows).toEqual([]);
  expect(() => own.query("SELECT * FROM cheap")).toThrow(/does not exist/);
});

test("lists of thousands do not recurse", () => {
  const thousands = (item, separator) => Array.from({ length: 3000 }, (_, index) => item(index)).join(separator);
  expect(db.query(`SELECT id FROM book WHERE ${thousands((i) => `id = ${i + 3}`, " OR ")}`).rows).toEqual([[3]]);
  expect(db.query(thousands((i) => `SELECT ${i}`, " UNION ")).rows).toHaveLength(3000);
});

test.each([
  ["SELECT sum(id) OVER (ORDER BY id GROUPS 1 PRECEDING) FROM book", "GROUPS"],
  ["SELECT sum(id) OVER (ROWS 1 PRECEDING EXCLUDE TIES) FROM book", "EXCLUDE"],
  ["SELECT mode() WITHIN GROUP (ORDER BY id) FROM book", "WITHIN GROUP"],
  ["SELECT percentile_disc(0.5) WITHIN GROUP (ORDER BY id) FROM book GROUP BY ROLLUP (title)", "grouping sets"],
  ["SELECT string_agg(DISTINCT title, ',' ORDER BY title DESC) FROM book", "string_agg"],
  ["SELECT substring('key: a' FROM '.*?: (.*)')", "lazy and greedy"],
  ["CREATE TABLE x (a int, b int, UNIQUE (a, b), FOREIGN KEY (a, b) REFERENCES x (a, b) MATCH FULL)", "MATCH FULL"],
  ["SELECT 'aa' ~ '(a)\\1'", "\\1"],
  ["SELECT 'a' SIMILAR TO 'a'", "SIMILAR TO"],
  ["SELECT md5('a')", "md5"],
  ["SELECT to_char(1, 'RN')", "template"],
  ["SELECT '[0:1]={1,2}'::int[]", "bounds"],
  ["SELECT now()::timetz", "timetz"],
  ["SELECT * FROM book FOR UPDATE", "FOR UPDATE"],
  ["SELECT * FROM book LEFT JOIN loan ON random() < 0.5", "volatile"],
  ["UPDATE book SET id = 1", "UPDATE"],
])("%s is refused by name", (sql, feature) => {
  expect(() => db.query(sql)).toThrow(expect.objectContaining({ code: "0A000", message: expect.stringContaining(feature) }));
});

test("parameters get their values when planning, or when running a generic plan", () => {
  const sql = "SELECT title, $3 FROM book WHERE id >= $1 AND ($2::numeric IS NULL OR price < $2) ORDER BY id LIMIT $4";
  const { plan } = db.optimize(sql);
  for (const [parameters, rows] of [
    [[2, null, "it's", 1], [["Ülysses", "it's"]]],
    [["1", 4.5, null, null], [["Ülysses", null]]],
  ]) {
    for (const result of [db.execute(plan, parameters), db.query(sql, { parameters }), db.interpret(sql, { parameters })])
      expect(result.rows).toEqual(rows);
  }
  expect(() => db.execute(plan, [1])).toThrow(expect.objectContaining({ code: "42P02" }));
  expect(() => db.execute(plan, ["x", 1, 1, 1])).toThrow(/integer: "x"/);
});
