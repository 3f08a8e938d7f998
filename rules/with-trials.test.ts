import { expect, test } from "vitest";
import { costsNoMore, Trial } from "./with-trials.js";

test.each([
  { first: [[5, 0]], second: [[100, 10]], verdict: true, tried: [5] },
  { first: [[50, 0]], second: [[100, 10]], verdict: true, tried: [50, 100] },
  {
    first: [
      [200, 0],
      [300, 0],
    ],
    second: [[100, 10]],
    verdict: false,
    tried: [200, 100],
  },
  { first: [[200, 20]], second: [], verdict: false, tried: [] },
])("only the trials of $tried are needed for the verdict $verdict", ({ first, second, verdict, tried }) => {
  const costs = [];
  const wayOf = (plans) => ({
    overhead: 1,
    trials: plans.map(([cost, floor]) => new Trial(() => costs.push(cost) && cost, floor)),
  });
  expect([costsNoMore(wayOf(first), wayOf(second)), costs]).toEqual([verdict, tried]);
});
