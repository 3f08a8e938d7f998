export { CascadesError } from "./algebra/index.js";
export { cOut, defaultCostModel } from "./cost/index.js";
export { formatMemo, formatPlan, openDatabase, optimize } from "./database/index.js";
export { defineRule, match } from "./memo/index.js";
export { defaultRules, textbookRules, withoutRules, withRulesFirst } from "./rules/index.js";
export { knownCardinalities } from "./stats/index.js";
