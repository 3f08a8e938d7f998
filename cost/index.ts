export { cOut } from "./c-out.js";
export type { CostModel, JoinFloor } from "./cost-model.js";
export { defaultCostModel } from "./default-cost-model.js";
