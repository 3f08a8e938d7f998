import { expect, test } from "vitest";
import { checkRule } from "../property-tests/index.js";
import { effort } from "../property-tests/sample-databases.js";
import { defaultRules, textbookRules } from "./index.js";

test.each([...new Set([...defaultRules, ...textbookRules])])("$name keeps the rows of the plans that it rewrites", (rule) => {
  const { seed, numRuns } = effort(60);
  const { passed, report } = checkRule(rule, { seed, runs: numRuns });
  expect(passed, report).toBe(true);
  expect([rule.identity, rule.condition, rule.family]).not.toContain(undefined);
});
