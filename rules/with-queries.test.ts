import { expect, test } from "vitest";
import { describedDatabase } from "../database/index.js";
import { databaseFrom } from "../property-tests/sample-databases.js";
import { nodesOf } from "../support/index.js";

const db = describedDatabase("CREATE TABLE t (id integer PRIMARY KEY, k integer)", () => ({
  rows: 1e6,
  column: (name) => ({ distinct: name === "k" ? 100 : 1e6 }),
}));
const TOTALS = "(SELECT k, count(*) FROM t GROUP BY k)";
const PAIRS = "(SELECT a.id, b.k FROM t a JOIN t b ON a.k = b.id)";

test.each([
  [`WITH w AS ${TOTALS} SELECT * FROM w x JOIN w y USING (count)`, true],
  [`WITH w AS ${TOTALS} SELECT * FROM w x, w y WHERE x.k = 1 AND y.k = 2`, false],
  [`WITH w AS NOT MATERIALIZED ${TOTALS} SELECT * FROM w x JOIN w y USING (count)`, false],
  ["WITH w AS (SELECT * FROM t) SELECT * FROM w x JOIN w y USING (id)", false],
  ["WITH w AS MATERIALIZED (SELECT * FROM t) SELECT * FROM w WHERE id = 1", true],
  [`WITH w AS ${PAIRS} SELECT * FROM w UNION ALL SELECT * FROM w`, true],
  [`WITH w AS ${PAIRS} (SELECT * FROM w LIMIT 1) UNION ALL (SELECT * FROM w ORDER BY id LIMIT 1)`, false],
  [`WITH w AS ${PAIRS} SELECT * FROM (VALUES (1), (2)) v (n) JOIN w x ON x.id = n JOIN w y ON y.id = n + 1`, false],
])("%s is shared: %s", (sql, isShared) => {
  expect(nodesOf(db.optimize(sql).plan).some(({ op }) => op === "with")).toBe(isShared);
});

test("WITH queries that each use the one before twice make a plan of linear size", () => {
  const levels = Array.from(
    { length: 40 },
    (_, at) => `w${at + 1} AS (SELECT x.a + 1 AS a FROM w${at} x JOIN w${at} y USING (a))`,
  );
  const small = databaseFrom("CREATE TABLE t (a integer); INSERT INTO t VALUES (2)");
  const { plan } = small.optimize(`WITH w0 AS (SELECT a FROM t), ${levels} SELECT * FROM w40`);
  expect(nodesOf(plan).length).toBeLessThan(2000);
  expect(small.execute(plan).rows).toEqual([[42]]);
});

test("a WITH query whose copies would be too large stays shared, and the search says so", () => {
  const uses = Array(600).fill("SELECT * FROM w").join(" UNION ALL ");
  expect(db.optimize(`WITH w AS (SELECT k FROM t WHERE id = 1) ${uses}`).search.omissions).toEqual([
    expect.stringContaining('"w"'),
  ]);
});
