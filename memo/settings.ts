import type { Hint, OperatorSettings } from "../algebra/index.js";
import type { CostModel } from "../cost/index.js";
import type { Estimator } from "../stats/index.js";
import type { BudgetLimits } from "./budget.js";
import type { Enforcer, JoinSpace, Rule } from "./rule.js";

/** The settings of a search. `OptimizerOptions` has them all, with defaults for those that are left out. */
export interface SearchSettings extends OperatorSettings {
  readonly rules: readonly Rule[];
  /** The operators that bring about physical properties. Of two for one property, the later counts. */
  readonly enforcers: readonly Enforcer[];
  readonly costModel: CostModel;
  readonly estimator?: Estimator;
  readonly joinSpace: JoinSpace;
  /** Also joins tables that no predicate connects. */
  readonly crossProducts: boolean;
  /** Branch and bound: skips the plans that cannot beat the best so far. It is on by default. */
  readonly pruning: boolean;
  readonly budget?: BudgetLimits;
  /** A seed. With it the result is a random plan of the memo, not the cheapest. */
  readonly randomPlan?: number;
  /** Records each step in `search.trace`. */
  readonly trace?: boolean;
}

export interface Settings extends SearchSettings {
  /** In place of the query's own. */
  readonly hints?: readonly Hint[];
}
