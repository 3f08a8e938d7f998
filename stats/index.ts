export { collectStatistics } from "./collect.js";
export { Estimates } from "./estimates.js";
export type { EstimationContext, Estimator } from "./estimator.js";
export { readStatistics, type StatisticsFile, writeStatistics } from "./file.js";
export { knownCardinalities } from "./known-cardinalities.js";
