// A rule where it will run: among the other rules, on whatever they make of a plan.
import { type Catalog, columnList, type Logical, output } from "../algebra/index.js";
import { optimize } from "../database/index.js";
import type { Enforcer, Rule } from "../memo/index.js";
import { defaultRules } from "../rules/index.js";
import { unlessItFails } from "../support/index.js";
import { physicalTrial, type Trial } from "./rule-trials.js";

const PLANS_DRAWN = 3;
/** Enough for the small plans that are generated. It ends the search of a rule that never runs out of results. */
const BUDGET = { work: 20_000 };

/** Random plans of the whole optimizer's memo that owe something to the rule. */
export function memoTrialsFor(rule: Rule, plan: Logical, enforcers: readonly Enforcer[], catalog: Catalog): Trial[] {
  const query = plan.op === "output" ? plan : output(plan, columnList(plan));
  const others = defaultRules.filter(({ name }) => name !== rule.name);
  const rules = defaultRules.includes(rule) ? defaultRules : [...others, rule];
  const trials: Trial[] = [];
  for (let randomPlan = 0; randomPlan < PLANS_DRAWN; randomPlan++) {
    // That there is no plan, as when two rules undo each other, says nothing about rows.
    const found = unlessItFails(
      () => optimize(query, catalog, { rules, plugins: enforcers, randomPlan, budget: BUDGET }),
      "invalidRule",
    );
    const report = found?.search.rules.find(({ name }) => name === rule.name);
    if (!found || !report?.produced) break;
    if (report.inWinner) trials.push(physicalTrial(plan, found.plan, query.order));
  }
  return trials;
}
