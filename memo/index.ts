export { type Optimized, Optimizer, runOptimizer, type SearchReport, type Settings } from "./optimize.js";
export { match, matchesTree, type Pattern } from "./pattern.js";
export type { PlanSpace } from "./plan-space.js";
export { type Requirement, requirementKey } from "./requirement.js";
export * from "./rule.js";
export type { RuleReport } from "./rule-runner.js";
export type { Alternative, TraceEvent } from "./trace.js";
export type { GroupView, MemoView } from "./view.js";
