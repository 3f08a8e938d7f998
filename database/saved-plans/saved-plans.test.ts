import fc from "fast-check";
import { expect, test } from "vitest";
import { arbitraryQuery } from "../../property-tests/index.js";
import { arbitrarySetup, bagOf, databaseFrom, effort } from "../../property-tests/sample-databases.js";
import { formatPlan, planToJson } from "../index.js";

test("any plan loads as it was saved, and gives the same rows", () => {
  const property = fc.property(
    arbitrarySetup(),
    arbitraryQuery({ depth: 1 }),
    fc.record({ randomPlan: fc.nat(), workers: fc.constantFrom(1, 1, 3) }),
    (setup, sql, options) => {
      const db = databaseFrom(setup);
      const { plan } = db.optimize(sql, options);
      const loaded = db.loadPlan(JSON.parse(planToJson(plan)));
      expect([formatPlan(loaded), bagOf(db.execute(loaded))]).toEqual([formatPlan(plan), bagOf(db.execute(plan))]);
    },
  );
  fc.assert(property, effort(100));
});

const db = databaseFrom("CREATE TABLE t (a integer, c char(3)); INSERT INTO t VALUES (1, 'x')");
const SAVED = planToJson(
  db.optimize("SELECT a + $1, c, 9007199254740993, 1.50, 'NaN'::float8, interval '1 mon' FROM t WHERE a > 0").plan,
);

test("values and parameters survive", () => {
  expect(db.execute(db.loadPlan(JSON.parse(SAVED)), [2]).rows).toEqual([
    [3, "x  ", 9007199254740993n, "1.50", Number.NaN, "1 mon"],
  ]);
});

test.each([
  ['"version":1', '"version":2', /reads version 1/],
  ['"op":"filter"', '"op":"sieve"', /operators.2.op/],
  ['"inputs":[2]', '"inputs":[0]', /operator 0 must come after/],
  ['"table":"t"', '"table":"u"', /"u" does not exist/],
  ['"id":0', '"id":77', /nothing provides t.a/],
  [/"integer"/g, '"bigint"', /"t.a" is no longer a bigint/],
])("a plan with %s changed to %s is refused", (before, after, message) => {
  expect(() => db.loadPlan(JSON.parse(SAVED.replace(before, after)))).toThrow(message);
});
