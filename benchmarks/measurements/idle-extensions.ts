// One extension of each kind that is consulted, promises nothing and changes nothing: what is left is the price of asking.
import type { Join } from "../../algebra/index.js";
import { defaultCostModel } from "../../cost/index.js";
import type { OptimizerOptions } from "../../database/index.js";
import { defineRule, match } from "../../memo/index.js";
import { defaultRules } from "../../rules/index.js";

/** Reads the condition, as a real rule would, and finds nothing to do. */
function decline(join: Join): undefined {
  join.on.find((predicate) => predicate.kind === "or");
}

/** The options that add each extension to the given ones. */
export function idleExtensions({
  rules = defaultRules,
  costModel = defaultCostModel,
  estimator,
}: OptimizerOptions = {}): Record<string, OptimizerOptions> {
  const pattern = match.join("inner");
  return {
    "rewrite rule": { rules: [...rules, defineRule({ name: "DeclineToRewrite", pattern, rewrite: decline })] },
    "implementation rule": { rules: [...rules, defineRule({ name: "DeclineToImplement", pattern, implement: decline })] },
    "cost model": { costModel: { name: "without a floor", cost: (operator, sizes) => costModel.cost(operator, sizes) } },
    estimator: { estimator: { name: "silent", rows: () => undefined, ...estimator } },
  };
}
