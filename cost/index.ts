export { cOut } from "./c-out.js";
export type { CostModel, JoinFloor } from "./cost-model.js";
export { CACHED_ROWS, defaultCostModel, memoryLoads } from "./default-cost-model.js";
