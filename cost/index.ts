export { cOut } from "./c-out.js";
export { type CostConstants, DEFAULT_CONSTANTS } from "./constants.js";
export type { CostModel, JoinFloor } from "./cost-model.js";
export { CACHED_ROWS, costModelWith, defaultCostModel, memoryLoads } from "./default-cost-model.js";
