import { expect, test } from "vitest";
import { describedDatabase } from "../database/index.js";
import { databaseFrom } from "../property-tests/sample-databases.js";
import { nodesOf } from "../support/index.js";

const db = describedDatabase("CREATE TABLE t (id integer PRIMARY KEY, k integer)", () => ({
  rows: 1e6,
  column: (name) => ({ distinct: name === "k" ? 100 : 1e6 }),
}));
const TOTALS = "(SELECT k, count(*) FROM t GROUP BY k)";

test.each([
  [`WITH w AS ${TOTALS} SELECT * FROM w x JOIN w y USING (count)`, true],
  [`WITH w AS ${TOTALS} SELECT * FROM w x, w y WHERE x.k = 1 AND y.k = 2`, false],
  [`WITH w AS NOT MATERIALIZED ${TOTALS} SELECT * FROM w x JOIN w y USING (count)`, false],
  ["WITH w AS (SELECT * FROM t) SELECT * FROM w x JOIN w y USING (id)", false],
  ["WITH w AS MATERIALIZED (SELECT * FROM t) SELECT * FROM w WHERE id = 1", true],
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
