import { expect, test } from "vitest";
import { nodesOf, runsOf, seededRandom, sizesOf, sum } from "../algebra/index.js";
import { fitConstants } from "../benchmarks/calibration.js";
import { demoWorkload } from "../benchmarks/index.js";
import { rankCorrelation } from "../benchmarks/sampled-plans.js";
import { calibratedCostModel, defaultCostModel } from "./index.js";

const { database, queries } = demoWorkload();

test("a node's terms add up to its own cost", () => {
  for (const memoryBytes of [undefined, 50_000]) {
    for (const node of queries.flatMap(({ sql }) => nodesOf(database.optimize(sql, { memoryBytes }).plan))) {
      const inputs = sum(node.inputs.map((input, index) => input.cost * runsOf(node, index)));
      const own = sum(Object.values(defaultCostModel.terms(node, sizesOf(node, { memoryBytes }))));
      expect(Math.abs(own + inputs - node.cost), node.op).toBeLessThan(1e-9 * node.cost + 1e-12);
    }
  }
  expect(database.explain("SELECT * FROM loan JOIN book ON book_id = book.id", { costs: true })).toMatch(
    /hash-join.*own cost [\d,]+ = probe [\d,]+ \+ insert /,
  );
});

test("the fit finds the constants behind noisy times, and keeps those that nothing exercises in proportion", () => {
  const random = seededRandom(1);
  const observations = Array.from({ length: 200 }, () => {
    const work = [1000 ** random(), 1000 ** random(), 0];
    return { work, nanoseconds: (5 * work[0] + 40 * work[1]) * 1.5 ** (random() - random()) };
  });
  const [first, second, idle] = fitConstants(observations, [1, 1, 1]);
  expect([Math.round(first), Math.round(second / 10)]).toEqual([5, 4]);
  expect(idle > first && idle < second).toBe(true);
});

test("a calibration file is validated, and changes the costs", () => {
  const costOf = (constants) =>
    database.optimize("SELECT id FROM loan", { costModel: calibratedCostModel({ version: 1, constants }) }).plan.cost;
  expect(costOf({ read: 3 })).toBe(60_000);
  expect(() => costOf({ read: -1 })).toThrow(/invalid calibration: constants.read/);
  expect(() => costOf({ raed: 1 })).toThrow(/invalid calibration.*raed/);
  expect(() => calibratedCostModel({ version: 2, constants: {} })).toThrow(/reads version 1/);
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
