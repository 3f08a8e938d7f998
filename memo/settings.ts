import type { Hint } from "../algebra/index.js";
import type { CostModel } from "../cost/index.js";
import type { Estimator } from "../stats/index.js";
import type { BudgetLimits } from "./budget.js";
import type { JoinSpace, OperatorSettings, Rule } from "./rule.js";

export interface Settings extends OperatorSettings {
  readonly rules: readonly Rule[];
  readonly costModel: CostModel;
  readonly estimator?: Estimator;
  readonly joinSpace: JoinSpace;
  readonly crossProducts: boolean;
  readonly pruning: boolean;
  readonly budget?: BudgetLimits;
  readonly randomPlan?: number;
  /** Records each step in `search.trace`. */
  readonly trace?: boolean;
  /** In place of the query's own. */
  readonly hints?: readonly Hint[];
}
