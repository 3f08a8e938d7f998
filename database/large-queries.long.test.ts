import { spawnSync } from "node:child_process";
import { expect, test } from "vitest";
import { databaseFrom } from "../property-tests/sample-databases.js";

const db = databaseFrom("CREATE TABLE t (a integer); INSERT INTO t VALUES (1), (2)");
const list = (count, item, separator) => Array.from({ length: count }, (_, at) => item(at)).join(separator);
const nested = (count, wrap, core) => Array.from({ length: count }).reduce((inner, _, at) => wrap(inner, at), core);

test.each([
  ["10,000 IN values", `SELECT a FROM t WHERE a IN (${list(10_000, (at) => at + 2, ",")})`, [[2]]],
  ["5,000 ORs", `SELECT a FROM t WHERE ${list(5000, (at) => `(a = ${at + 2} AND a > 0)`, " OR ")}`, [[2]]],
  ["5,000 ANDs", `SELECT a FROM t WHERE ${list(5000, (at) => `a > ${1 - at}`, " AND ")}`, [[2]]],
  ["1,000 UNION branches", list(1000, (at) => `SELECT a FROM t WHERE a = ${at + 2}`, " UNION "), [[2]]],
  [
    "200 derived tables",
    nested(200, (inner) => `SELECT a + 1 AS a FROM (${inner}) s WHERE a > 0`, "SELECT max(a) AS a FROM t"),
    [[202]],
  ],
  [
    "200 doublings",
    nested(200, (inner) => `SELECT a + a - a AS a FROM (${inner}) s WHERE a > 0`, "SELECT a FROM t WHERE a = 2"),
    [[2]],
  ],
  ["200 IN subqueries", nested(200, (inner) => `SELECT a FROM t WHERE a IN (${inner})`, "SELECT 2"), [[2]]],
  ["200 scalar subqueries", nested(200, (inner) => `SELECT (${inner})`, "SELECT max(a) FROM t"), [[2]]],
  [
    "200 correlated subqueries",
    nested(
      200,
      (inner, at) => `SELECT a FROM t t${at + 1} WHERE EXISTS (${inner} AND t${at}.a = t${at + 1}.a)`,
      "SELECT a FROM t t0 WHERE a = 2",
    ),
    [[2]],
  ],
  ["60 nested NULLIFs", `SELECT ${nested(60, (inner) => `nullif(${inner}, 7)`, "a")} FROM t WHERE a = 2`, [[2]]],
  [
    "a LIKE that could backtrack",
    `SELECT repeat('a', 5000) LIKE '${"%a".repeat(50)}%b', repeat('a', 5000) ~ '(a*)*b'`,
    [[false, false]],
  ],
])("%s are answered", (_, sql, rows) => expect(db.query(sql).rows).toEqual(rows));

test.each([
  ["levels of nesting", `SELECT ${list(2000, () => "a", "+")} FROM t`],
  ["levels of nesting", `SELECT ${list(100_000, () => "a", "+")} FROM t`],
  ["levels of nesting", `SELECT ${"(".repeat(50_000)}1${")".repeat(50_000)}`],
  ["operators in an operand", `SELECT ${nested(60, (inner) => `(${inner} BETWEEN false AND true)`, "(a = 1)")} FROM t`],
  ["characters of SQL", `SELECT 1${" ".repeat(2e7)}`],
  ["tables in a query", list(5001, () => "SELECT a FROM t", " UNION ALL ")],
  ["columns in a table", `CREATE TABLE wide (${list(1601, (at) => `c${at} integer`, ",")})`],
  [
    "columns in a query",
    `WITH w AS (SELECT ${list(1000, (at) => at, ",")}) ${list(301, () => "SELECT 1 FROM w", " UNION ALL ")}`,
  ],
  [
    "tables in a query",
    `WITH w0 AS (SELECT 1), ${list(40, (at) => `w${at + 1} AS NOT MATERIALIZED (SELECT 1 FROM w${at} x, w${at} y)`, ",")} SELECT 1`,
  ],
])("too many %s are refused, and the parser goes on (%#)", (what, sql) => {
  expect(() => db.exec(sql)).toThrow(what);
  expect(db.query("SELECT 1").rows).toEqual([[1]]);
});

test("a result that would fill the heap is an error, not a crash", () => {
  const { status, stderr } = spawnSync(
    process.execPath,
    ["--max-old-space-size=150", "dist/cli/main.js", "run", "SELECT * FROM loan a, loan b"],
    { encoding: "utf8" },
  );
  expect([status, stderr]).toEqual([4, expect.stringMatching(/^error 53200: the heap of 150 MB is nearly full/)]);
});

test("so is a sort of numbers that are held outside the heap", () => {
  const sql = "SELECT a.id * 0.5 + b.id AS total FROM loan a, (SELECT id FROM loan LIMIT 1000) b ORDER BY total";
  const { status, stderr } = spawnSync(process.execPath, ["--max-old-space-size=150", "dist/cli/main.js", "run", sql], {
    encoding: "utf8",
  });
  expect([status, stderr]).toEqual([4, expect.stringMatching(/^error 53200/)]);
});
