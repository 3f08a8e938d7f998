import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { arbitraryQuery } from "../property-tests/index.js";
import { arbitrarySetup, bagOf, databaseFrom, effort } from "../property-tests/sample-databases.js";
import { defaultRules, withoutRules } from "../rules/index.js";
import { testEngine } from "./behaviour.fixture.js";
import { sampleDatabase } from "./cases.fixture.js";
import { exportPlan, openEngine, optimizeFor } from "./index.js";

describe.each(["duckdb", "pglite"])("%s", (name) => {
  const opened = testEngine(name);

  test("any plan can be exported: late fetches, lookups, applies and distributed ones", async () => {
    const { db, engine } = opened;
    const plans = [
      ["SELECT note FROM large JOIN small ON large.v = small.k ORDER BY large.k LIMIT 2", {}],
      ["SELECT v, count(*), avg(k) FROM huge GROUP BY v ORDER BY v LIMIT 3", { workers: 3 }],
      [
        "SELECT a, e FROM r, LATERAL (SELECT max(e) AS e FROM u WHERE c >= a) x",
        { rules: withoutRules(defaultRules, "decorrelation") },
      ],
    ];
    const results = await Promise.all(plans.map(([sql, options]) => engine.execute(db.optimize(sql, options).plan)));
    expect(results.map(bagOf)).toEqual(plans.map(([sql]) => bagOf(db.interpret(sql))));
  });

  test("random plans of random queries give the interpreter's rows", async () => {
    const [setup] = fc.sample(arbitrarySetup(3, 6), { ...effort(1), numRuns: 5 }).sort((a, b) => b.length - a.length);
    const db = databaseFrom(setup);
    const engine = await openEngine(name, db);
    const property = fc.asyncProperty(arbitraryQuery({ depth: 1 }), fc.nat(), async (sql, randomPlan) => {
      // PostgreSQL cannot run a full join without an equality.
      const result = await engine
        .query(sql, { randomPlan })
        .catch((error) => (/FULL JOIN is only supported/.test(error.message) ? fc.pre(false) : Promise.reject(error)));
      expect(bagOf(result)).toEqual(bagOf(db.interpret(sql)));
    });
    await fc.assert(property, effort(60)).finally(() => engine.close());
  });
});

test.each([
  [`SELECT loose FROM "o""d\`d; --"`, /declare it as numeric\(precision, scale\)/],
  ["SELECT substring(t, a) FROM r", /substring\(text, integer\)/],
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
