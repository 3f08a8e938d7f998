import { describe, expect, test } from "vitest";
import { effort } from "../property-tests/sample-databases.js";
import { testEdges } from "./behaviour.fixture.js";
import { sampleDatabase } from "./cases.fixture.js";
import { edgeDatabase } from "./edges.fixture.js";
import { testEmbeddedEngine } from "./embedded.fixture.js";
import { counting, roadDatabase, testGenerators } from "./generators.fixture.js";
import { exportPlan, openEngine, optimizeFor } from "./index.js";

describe("duckdb", () => testEmbeddedEngine("duckdb", effort(60)));

describe("duckdb's recursions and sets", () => {
  const query = testGenerators("duckdb");

  test("a recursion that grows without end is an error, whatever filters its rows", () =>
    expect(
      query(
        "WITH RECURSIVE s (n) AS (SELECT generate_series(1, 200000) UNION ALL SELECT n + 1 FROM s WHERE n > 0) SELECT * FROM s WHERE n % 7 = 9",
      ),
    ).rejects.toThrow(/may be endless/));
});

test.each([
  ["duckdb", counting("(SELECT * FROM s LIMIT 2) UNION ALL (SELECT -n FROM s LIMIT 3)"), /no LIMIT would stop it/],
  ["duckdb", "WITH RECURSIVE s (n) AS (SELECT 1.0 UNION ALL SELECT n * 1.5 FROM s WHERE n < 9) TABLE s", /gains digits/],
  [
    "duckdb",
    "SELECT (WITH RECURSIVE s (n) AS (SELECT src UNION (SELECT n / 2 FROM s ORDER BY 1 LIMIT 1)) SELECT sum(n) FROM s) FROM road",
    /outer query/,
  ],
  ["spark", "WITH RECURSIVE s (n) AS (SELECT 1 UNION SELECT -n FROM s) TABLE s", /only UNION ALL/],
])("%s refuses %s", (target, sql, reason) => {
  const db = roadDatabase();
  expect(() => exportPlan(target, db, optimizeFor(target, db, sql).plan)).toThrow(reason);
});

describe("duckdb's edges", () => {
  const bothRows = testEdges("duckdb");

  test.each([
    "SELECT ARRAY[i, i] FROM v",
    "SELECT i = '{{1},{2}}' FROM v",
    "SELECT z AT TIME ZONE 'Europe/Paris' FROM d",
    "SELECT date_trunc('day', z, 'Asia/Tokyo') FROM d",
    "SELECT t - t FROM d",
    "SELECT t::time(0) FROM d",
    "SELECT n::text FROM v",
  ])("%s is refused", (sql) => expect(bothRows(sql)).rejects.toMatchObject({ code: "0A000" }));

  test("a quotient has 16 right digits, however long its operands are", async () => {
    const [rows] = await bothRows(
      "SELECT price / (qty / 2), (price / 3) / (qty * 3 / 1), (qty / 3) * (rate / 2) FROM m WHERE qty = 1000",
    );
    expect(rows).toEqual([["2000.0000000000000000", "111.1111111111111111", "183.3333333333333333"]]);
  });

  test("no days are counted to infinity", () =>
    expect(bothRows("SELECT d - DATE '2000-01-01' FROM d")).rejects.toThrow(/DuckDB.*infinite/));
});

test("DuckDB pushes no join's filter through an OFFSET, and Spark refuses the types that it lacks", () => {
  const db = edgeDatabase();
  const exported = (target, sql) => exportPlan(target, db, optimizeFor(target, db, sql).plan);
  const pushes = (sql) => !exported("duckdb", sql).settings.join().includes("join_filter_pushdown");
  expect(pushes("SELECT * FROM (SELECT a FROM c ORDER BY xmin OFFSET 1) x JOIN w_2 USING (a)")).toBe(false);
  expect(pushes("SELECT * FROM c JOIN w_2 USING (a) ORDER BY xmin OFFSET 1")).toBe(true);
  expect(() => exported("spark", "SELECT moods FROM e")).toThrow(/the type mood\[\]/);
});

test.each([
  [`SELECT loose FROM "o""d\`d; --"`, /declare it as numeric\(precision, scale\)/],
  ["SELECT substring(t, a, a) FROM r", /substring\(text, integer, integer\)/],
  ["SELECT t::integer FROM r", /a cast from text to integer/],
])("%s is refused where it would change its meaning", (sql, reason) => {
  const db = sampleDatabase();
  const exportTo = (target) => exportPlan(target, db, optimizeFor(target, db, sql).plan);
  for (const target of ["duckdb", "spark"]) expect(() => exportTo(target)).toThrow(reason);
  expect(exportTo("postgres").settings).toContain("SET join_collapse_limit = 1");
});

test("an engine does not answer from rows that are out of date", async () => {
  const db = sampleDatabase();
  const engine = await openEngine("duckdb", db);
  await engine.query("SELECT * FROM u");
  db.exec("INSERT INTO u VALUES (1, 1)");
  await expect(engine.query("SELECT * FROM u").finally(() => engine.close())).rejects.toThrow(/"u" has changed/);
});

test("a query ends at its timeout", async () => {
  const engine = await openEngine("duckdb", sampleDatabase(), { timeout: 0.05 });
  const endless = "SELECT count(*) FROM huge a, huge b, huge c, huge d WHERE a.k + b.k + c.k + d.k < 0";
  await expect(engine.query(endless).finally(() => engine.close())).rejects.toThrow(/interrupt/i);
});

test("a server that is not there is an error without the password", async () => {
  const error = await openEngine("postgres", sampleDatabase(), {
    connection: "postgres://me:hunter2@%2Fno%2Fsuch%2Ffolder/db",
  }).catch((thrown) => thrown);
  expect(error.message).toMatch(/^PostgreSQL: connect ENOENT/);
  expect(JSON.stringify([error, error.stack, error.cause])).not.toContain("hunter2");
});
