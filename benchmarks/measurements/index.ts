// The project's own measurements, which docs/benchmarks.md reports. Nothing that users compare with depends on them.

export { measureBounds } from "./bounds.js";
export { measureCostCorrelation } from "./cost-correlation.js";
export { compareEstimates, measureAnalysis, measurePlanQuality } from "./estimation.js";
export { measureFirstAnswer } from "./first-answer.js";
export { measureGrowth } from "./growth.js";
export { compareHashVariants } from "./hash-variants.js";
export { measureRobustness } from "./join-order-robustness.js";
export { comparePlanningSpeed, PEER_NAMES } from "./planning-speed.js";
export { measurePluginGain, measureTriangles } from "./plugin-gains.js";
export { measureRecovery } from "./recovery.js";
export { compareRuleSets } from "./rule-sets.js";
export { compareHeuristics, compareLargeJoins } from "./scale.js";
