import { PGlite } from "@electric-sql/pglite";
import fc from "fast-check";
import { expect, test } from "vitest";
import { defaultCostModel } from "../cost/index.js";
import { defaultRules, heuristicJoinRules, textbookRules, withoutRules } from "../rules/index.js";
import { nodesOf } from "../support/index.js";
import { arbitraryQuery } from "./index.js";
import { arbitrarySetup, arbitrarySharding, bagOf, databaseFrom, effort } from "./sample-databases.js";

function agreesWithInterpreter(options, runs, queries = arbitraryQuery()) {
  const property = fc.property(arbitrarySetup(), queries, options, (setup, sql, chosen) => {
    const db = databaseFrom(setup);
    expect(bagOf(db.query(sql, chosen))).toEqual(bagOf(db.interpret(sql)));
  });
  fc.assert(property, effort(runs));
}

test("the best plan returns the interpreter's rows", () => {
  agreesWithInterpreter(fc.record({ joinSpace: fc.constantFrom("auto", "zig-zag", "left-deep", "right-deep") }), 300);
});

test("so do the plans that lose", () => {
  agreesWithInterpreter(fc.record({ randomPlan: fc.nat(), crossProducts: fc.boolean() }), 150);
});

test("so do the plans that spill", () => {
  agreesWithInterpreter(fc.record({ randomPlan: fc.nat(), memoryBytes: fc.integer({ min: 1, max: 500 }) }), 100);
});

test("so do distributed plans, however the tables are sharded", () => {
  const options = fc.record({ workers: fc.integer({ min: 2, max: 5 }), randomPlan: fc.option(fc.nat(), { nil: undefined }) });
  const property = fc.property(
    arbitrarySetup(3, 6),
    arbitrarySharding,
    arbitraryQuery({ depth: 1 }),
    options,
    (setup, sharding, sql, chosen) => {
      const db = databaseFrom(setup + sharding);
      expect(bagOf(db.query(sql, chosen))).toEqual(bagOf(db.interpret(sql)));
    },
  );
  fc.assert(property, effort(100));
});

test("so do all orders of many mixed joins", () => {
  agreesWithInterpreter(fc.record({ randomPlan: fc.nat() }), 200, arbitraryQuery({ depth: 0, width: 7 }));
});

test("so do the orders that the textbook rules find", () => {
  const options = fc.nat().map((randomPlan) => ({ rules: textbookRules, randomPlan }));
  agreesWithInterpreter(options, 100, arbitraryQuery({ depth: 0, width: 5 }));
});

test.each(heuristicJoinRules(3))("so do the orders of $name", (rule) => {
  agreesWithInterpreter(fc.constant({ rules: [...defaultRules, rule] }), 50, arbitraryQuery({ depth: 0, width: 7 }));
});

const optional = defaultRules.filter((rule) => !rule.required).map((rule) => rule.name);

test.each([...optional, "decorrelation", "pushdown"])("the rows are the same without %s", (name) => {
  fc.assert(
    fc.property(arbitrarySetup(), arbitraryQuery({ width: 3 }), (setup, sql) => {
      const db = databaseFrom(setup);
      expect(bagOf(db.query(sql, { rules: withoutRules(defaultRules, name) }))).toEqual(bagOf(db.interpret(sql)));
    }),
    { ...effort(8), seed: effort(1).seed * 1000 + optional.indexOf(name) },
  );
});

test("no correlated shape needs an apply", () => {
  const costModel = {
    name: "no applies",
    cost: (operator, sizes) => (operator.op === "apply" ? 1e30 : defaultCostModel.cost(operator, sizes)),
  };
  const property = fc.property(arbitrarySetup(), arbitraryQuery(), (setup, sql) => {
    // A recursion or a set that depends on an outer row is run for each such row.
    fc.pre(!/RECURSIVE|ROWS FROM/.test(sql));
    expect(nodesOf(databaseFrom(setup).optimize(sql, { costModel }).plan).map((node) => node.op)).not.toContain("apply");
  });
  fc.assert(property, effort(100));
});

test("the interpreter returns PostgreSQL's rows", async () => {
  const postgres = new PGlite();
  await postgres.exec("SET timezone = 'UTC'");
  let compared = 0;
  const property = fc.asyncProperty(arbitrarySetup(), arbitraryQuery(), async (setup, sql) => {
    await postgres.exec(`DROP TABLE IF EXISTS t0, t1, t2; ${setup}`);
    // PostgreSQL cannot run a full join without an equality.
    const expected = await postgres
      .query(sql, [], { rowMode: "array" })
      .catch((error) => (error.code === "0A000" ? undefined : Promise.reject(error)));
    fc.pre(expected !== undefined);
    compared++;
    expect(bagOf(databaseFrom(setup).interpret(sql))).toEqual(bagOf(expected));
  });
  await fc.assert(property, effort(200)).finally(() => postgres.close());
  expect(compared).toBeGreaterThanOrEqual(effort(200).numRuns);
});
