import { describe, expect, test } from "vitest";
import { effort } from "../property-tests/sample-databases.js";
import { sampleDatabase } from "./cases.fixture.js";
import { testEmbeddedEngine } from "./embedded.fixture.js";
import { exportPlan, openEngine, optimizeFor } from "./index.js";

describe("duckdb", () => testEmbeddedEngine("duckdb", effort(60)));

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
