import type { Hint, OperatorSettings } from "../algebra/index.js";
import type { CostModel } from "../cost/index.js";
import type { Estimator } from "../stats/index.js";
import type { BudgetLimits } from "./budget.js";
import type { Enforcer, JoinSpace, Rule } from "./rule.js";

export interface Settings extends OperatorSettings {
  readonly rules: readonly Rule[];
  /** The operators that bring about physical properties. Of two for one property, the later counts. */
  readonly enforcers: readonly Enforcer[];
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
