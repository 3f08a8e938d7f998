export { cOut } from "./c-out.js";
export type { CostModel } from "./cost-model.js";
export { defaultCostModel } from "./default-cost-model.js";
