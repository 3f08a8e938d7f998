import { expect, test } from "vitest";
import { describedDatabase } from "../../database/index.js";
import { bagOf, databaseFrom } from "../../property-tests/sample-databases.js";
import { nodesOf } from "../../support/index.js";

const repeated = (times, rows) => Array(times).fill(rows).join();
const db = databaseFrom(`
  CREATE TABLE r (k integer, a integer, f numeric);
  CREATE TABLE s (k integer, b integer, g numeric);
  CREATE TABLE t (k integer, c bigint);
  INSERT INTO r VALUES ${repeated(3, "(1, 1, 1.0), (1, 2, 1.00), (1, NULL, 1), (2, 0, NULL), (NULL, 4, 2)")};
  INSERT INTO s VALUES ${repeated(4, "(1, 1, 2.0), (1, 1, 2.00), (1, NULL, NULL), (3, 0, 5), (NULL, 7, 5)")};
  INSERT INTO t VALUES ${repeated(3, "(1, 1), (1, 2), (3, NULL)")};`);

const SELECTS = [
  "count(*), count(a), count(b) FROM @",
  "r.k, sum(a), sum(g), avg(b), avg(f), min(b) FROM @ GROUP BY 1",
  "b % 2, coalesce(b, -1), count(*) FILTER (WHERE b IS NULL), sum(coalesce(b, 5)), sum(3) FROM @ GROUP BY 1, 2",
  "count(DISTINCT b), sum(a * b), count(*) FROM @ WHERE a IS DISTINCT FROM b",
  "f::text, count(*) FROM @ GROUP BY 1",
  "sum(coalesce(g, 0))::text, sum(f * b)::text FROM @",
  "sum(6 / b) FILTER (WHERE b <> 0), count(6 / a) FILTER (WHERE a <> 0) FROM @",
  "r.k, b, grouping(r.k, b), count(*), sum(a) FROM @ GROUP BY CUBE (r.k, b)",
];
const FROMS = [
  ...["JOIN", "LEFT JOIN", "RIGHT JOIN", "FULL JOIN"].map((join) => `r ${join} s ON r.k = s.k`),
  "r LEFT JOIN s ON r.k = s.k AND a > 1 LEFT JOIN t ON s.k = t.k",
  "r JOIN s ON r.k = s.k JOIN t ON t.k = r.k JOIN t u ON u.c = t.c",
  "r, (SELECT * FROM s WHERE b * b = 2) s",
];

test.each(FROMS)("the plans of aggregates over %s agree", (from) => {
  let rewritten = 0;
  for (const select of SELECTS) {
    const sql = `SELECT ${select.replace("@", from)}`;
    const { plan, memo, search } = db.optimize(sql);
    const [expected, space] = [bagOf(db.interpret(sql)), memo.plans()];
    for (const each of [plan, ...Array.from({ length: 8 }, (_, seed) => space.sample(seed))])
      expect(bagOf(db.execute(each)), sql).toEqual(expected);
    rewritten += search.rules.find(({ name }) => name === "PushAggregateBelowJoin")?.produced ?? 0;
  }
  expect(rewritten).toBeGreaterThan(0);
});

const large = describedDatabase("CREATE TABLE t (id integer PRIMARY KEY, k integer, m integer, v integer)", () => ({
  rows: 1e5,
  column: (name) => ({ distinct: name === "id" ? 1e5 : 100, nullFraction: 0 }),
}));
const mostRows = (plan) => Math.max(...nodesOf(plan).map(({ rows }) => rows));
const joined = (count, join) => `t t0 ${Array.from({ length: count - 1 }, (_, at) => join(at + 1)).join(" ")}`;

test.each(
  Object.entries({
    "one column": (at) => `JOIN t t${at} ON t${at}.k = t0.k`,
    "a chain": (at) => `JOIN t t${at} ON t${at}.k = t${at - 1}.m`,
    "left joins": (at) => `LEFT JOIN t t${at} ON t${at}.k = t0.k`,
  }).flatMap(([shape, join]) => [2, 8, 30, 120].map((count) => [count, shape, join])),
)("%i tables joined by %s are grouped before they multiply, in a memo of linear size", (count, _, join) => {
  const { plan, search } = large.optimize(`SELECT t0.k, count(*), avg(t1.v) FROM ${joined(count, join)} GROUP BY 1`);
  expect(mostRows(plan)).toBeLessThan(2e6);
  expect(search.stopReason).toBe("complete");
  expect(search.groups).toBeLessThan(40 * count);
  expect(search.omissions.some((sentence) => sentence.startsWith("Aggregates"))).toBe(count > 3);
});

test.each(["CUBE (k, id % 2, m % 3)", "ROLLUP (k, m)", "GROUPING SETS (k, m, (k, m))"])(
  "%s repeats groups, and not rows",
  (sets) => {
    expect(mostRows(large.optimize(`SELECT count(*), avg(v) FROM t GROUP BY ${sets}`).plan)).toBe(1e5);
  },
);

test("tables that are joined on their keys neither multiply rows, nor hide a join that does", () => {
  const repeating = describedDatabase("CREATE TABLE t (id integer PRIMARY KEY, k integer)", () => ({
    rows: 3000,
    column: (name) => ({ distinct: name === "id" ? 3000 : 1000, nullFraction: 0 }),
  }));
  const withKeys = [2, 3, 4].map((at) => `JOIN t t${at} ON t${at}.id = t0.id`).join(" ");
  const firings = (from) =>
    repeating.optimize(`SELECT count(*) FROM ${from}`).search.rules.find(({ name }) => name === "PushAggregateBelowJoin")
      ?.produced ?? 0;
  expect(firings(`t t0 ${withKeys}`)).toBe(0);
  expect(firings(`t t0 JOIN t t1 ON t1.k = t0.k ${withKeys}`)).toBeGreaterThan(0);
});
