export { DEMO_QUERY, demoWorkload } from "./demo.js";
export { measureGrowth } from "./growth.js";
export { compareHashVariants } from "./hash-variants.js";
export { comparePlanningSpeed, PEER_NAMES } from "./planning-speed.js";
export type { ResultTable } from "./result-table.js";
export { compareRuleSets } from "./rule-sets.js";
export { compareHeuristics, compareLargeJoins } from "./scale.js";
export { openWorkload, type Workload } from "./workload.js";
