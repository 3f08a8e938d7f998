import { expect, test } from "vitest";
import { build } from "../algebra/index.js";
import { skyline } from "../examples/plugins/skyline.js";
import { match } from "../memo/index.js";
import { SAMPLE_SCHEMA, tablesOf } from "../property-tests/arbitraries/schemas.js";
import { arbitraryPlan, checkRule } from "../property-tests/index.js";
import { effort } from "../property-tests/sample-databases.js";
import { defaultRules, textbookRules } from "./index.js";
import { checkOptionsFor } from "./simplification/templates.fixture.js";

const alwaysTrue = () => build.compare(build.call("random", []), "<", build.literal(2));
const volatilePlans = arbitraryPlan(tablesOf(SAMPLE_SCHEMA), { pattern: match.filter() }).map((plan) =>
  build.filter(plan, [alwaysTrue(), ...(plan.predicates ?? [])]),
);
const skylinePlans = arbitraryPlan(tablesOf(SAMPLE_SCHEMA), { pattern: skyline.match() });

test.each([...new Set([...defaultRules, ...textbookRules])])("$name keeps the rows of the plans that it rewrites", (rule) => {
  const { seed, numRuns } = effort(60);
  const { passed, report } = checkRule(rule, {
    seed,
    runs: numRuns,
    plans: { IsolateVolatileCalls: volatilePlans, ExpandOperator: skylinePlans }[rule.name],
    ...checkOptionsFor(rule),
  });
  expect(passed, report).toBe(true);
  expect([rule.identity, rule.condition, rule.family]).not.toContain(undefined);
});
