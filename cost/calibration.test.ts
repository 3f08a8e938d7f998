import { expect, test } from "vitest";
import { runsOf, sizesOf } from "../algebra/index.js";
import { trueWork } from "../benchmarks/calibration.js";
import { fitConstants } from "../benchmarks/fit-constants.js";
import { demoWorkload } from "../benchmarks/index.js";
import { fastestRuns, rankCorrelation } from "../benchmarks/sampled-plans.js";
import { databaseFrom } from "../property-tests/sample-databases.js";
import { nodesOf, seededRandom, sum } from "../support/index.js";
import { calibratedCostModel, defaultCostModel, TERMS } from "./index.js";

const { database, queries } = demoWorkload();

test("a node's terms add up to its own cost", () => {
  for (const memoryBytes of [undefined, 50_000]) {
    for (const node of queries.flatMap(({ sql }) => nodesOf(database.optimize(sql, { memoryBytes }).plan))) {
      if (node.op === "custom") continue;
      const inputs = sum(node.inputs.map((input, index) => input.cost * runsOf(node, index)));
      const own = sum(Object.values(defaultCostModel.terms(node, sizesOf(node, { memoryBytes }))));
      expect(Math.abs(own + inputs - node.cost), node.op).toBeLessThan(1e-9 * node.cost + 1e-12);
    }
  }
  expect(database.explain("SELECT * FROM loan JOIN book ON book_id = book.id", { costs: true })).toMatch(
    /hash-join.*own cost [\d,]+ = probe [\d,]+ \+ insert /,
  );
});

test("the fit finds the ratio behind noisy times, however slow each query is, and keeps a constant that nothing exercises", () => {
  const random = seededRandom(1);
  const observations = [1, 30, 900].map((slowness) =>
    Array.from({ length: 100 }, () => {
      const work = [slowness ** 0.2 * 1000 ** random(), 1000 ** random(), 0];
      return { work, nanoseconds: slowness * (5 * work[0] + 40 * work[1]) * 1.5 ** (random() - random()) };
    }),
  );
  const [first, second, idle] = fitConstants(observations, [1, 1, 3]);
  expect([Math.round(second / first), idle]).toEqual([8, 3]);
});

test("a run's work is counted from its true rows, over all of its lookups", () => {
  const db = databaseFrom(`CREATE TABLE r (k integer); CREATE TABLE s (k integer); CREATE INDEX ON s (k);
    INSERT INTO r VALUES (1), (1), (7); INSERT INTO s VALUES (1), (1), (1), (1), (2), (3), (4)`);
  const { plan } = db.optimize("/*+ Leading((r s)) LookupJoin(r s) */ SELECT * FROM r JOIN s USING (k)");
  const work = trueWork(fastestRuns(db, [plan], 1)[0]);
  expect(["probe", "seek", "fetch", "pair", "emit"].map((term) => work[TERMS.indexOf(term)])).toEqual([3, 9, 8, 8, 8]);
});

test("a calibration file is validated, and changes the costs", () => {
  const costOf = (constants) =>
    database.optimize("SELECT id FROM loan", { costModel: calibratedCostModel({ version: 1, constants }) }).plan.cost;
  expect(costOf({ read: 3 })).toBe(60_000);
  expect(() => costOf({ read: -1 })).toThrow(/invalid calibration: constants.read/);
  expect(() => costOf({ raed: 1 })).toThrow(/invalid calibration.*raed/);
  expect(() => calibratedCostModel({ version: 3, constants: {} })).toThrow(/reads versions 1 and 2/);
});

test("rank correlation", () => {
  expect(
    [
      [1, 5, 90, 91],
      [4, 3, 2, 1],
      [2, 1, 3, 4],
    ].map((times) => rankCorrelation([1, 2, 3, 4], times)),
  ).toEqual([1, -1, 0.8]);
});
