export type { Budget, BudgetLimits } from "./budget.js";
export { normalize } from "./normalize.js";
export { type Optimized, Optimizer, runOptimizer, type SearchReport, type Settings } from "./optimize.js";
export { match, matchesTree, type Pattern } from "./pattern.js";
export type { PlanSpace } from "./plan-space.js";
export * from "./rule.js";
export { type RuleReport, RuleRunner } from "./rule-runner.js";
export type { GroupView, MemoView } from "./view.js";
