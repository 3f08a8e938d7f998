import { PGlite } from "@electric-sql/pglite";
import { afterAll, expect, test } from "vitest";
import { databaseFrom } from "../property-tests/sample-databases.js";

const SETUP = `
  CREATE TABLE book (id integer PRIMARY KEY, title varchar(9) NOT NULL, price numeric(5, 2) CHECK (price > 0), shelf integer DEFAULT 7);
  CREATE TABLE loan (id integer REFERENCES book, day date);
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
  expect(() => db.query("WITH RECURSIVE r AS (SELECT 1) SELECT 1")).toThrow(
    expect.objectContaining({ code: "0A000", reason: "WITH RECURSIVE is not supported" }),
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
