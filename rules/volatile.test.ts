import { expect, test } from "vitest";
import { registerFunction } from "../algebra/index.js";
import { databaseFrom } from "../property-tests/sample-databases.js";

let calls = 0;
registerFunction({ name: "tick", parameters: [], result: "integer", volatile: true, run: () => ++calls });
const db = databaseFrom("CREATE TABLE t (a integer); INSERT INTO t VALUES (1), (1), (2), (3)");

test.each([
  ["SELECT tick(), tick() FROM t", 8],
  ["SELECT x + x FROM (SELECT tick() AS x FROM t) s WHERE x > 0 AND x < 99", 4],
  ["SELECT * FROM (SELECT a, tick() FROM t) s WHERE a = 3", 4],
  ["SELECT * FROM t x JOIN t y ON x.a = y.a AND tick() > 0", 6],
  ["SELECT * FROM t x, t y WHERE tick() + x.a > 0", 16],
  ["SELECT sum(tick()) FILTER (WHERE a = 1), max(CASE WHEN a = 3 THEN tick() END) FROM t", 3],
  ["SELECT (SELECT tick() + a) FROM t", 4],
  ["WITH w AS NOT MATERIALIZED (SELECT tick() AS x FROM t) SELECT * FROM w p, w q", 4],
  ["SELECT * FROM t, (VALUES (tick())) v", 1],
])("%s makes %i calls, whatever the plan", (sql, count) => {
  for (const options of [{}, ...[1, 2, 3, 4].flatMap((randomPlan) => [{ randomPlan }, { randomPlan, workers: 3 }])]) {
    calls = 0;
    db.query(sql, options);
    expect(calls).toBe(count);
  }
});

test("a registered function takes and gives values as results have them, and is folded if it is not volatile", () => {
  registerFunction({ name: "weekday", parameters: ["date"], result: "text", run: (day) => (day < "2000" ? null : `${day}!`) });
  expect(
    db.query("SELECT weekday('2020-02-29'), weekday(date '1999-01-01' + a) IS NULL, weekday(NULL) FROM t WHERE a = 3").rows,
  ).toEqual([["2020-02-29!", true, null]]);
  expect(db.explain("SELECT weekday('2020-02-29') FROM t")).toContain("'2020-02-29!'");
  registerFunction({ name: "weekday", parameters: ["date"], result: "integer", run: () => "many" });
  expect(() => db.query("SELECT weekday('2020-02-29')")).toThrow(/function weekday failed.*"many"/);
  expect(() => registerFunction({ name: "abs", parameters: [], result: "text", run: () => "" })).toThrow(/built-in/);
});
