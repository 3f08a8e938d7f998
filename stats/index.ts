export { TableAnalysis } from "./collection/analysis.js";
export { Collector } from "./collection/collector.js";
export { Estimates, histogramEstimator, synopsisEstimator } from "./estimates.js";
export type { EstimationContext, Estimator, RowEstimates } from "./estimator.js";
export { readStatistics, type StatisticsFile, writeStatistics } from "./file.js";
export { withInjectedError } from "./injected-error.js";
export { knownCardinalities } from "./known-cardinalities.js";
export { scaledStatistics } from "./scaled.js";
export { millisecondsOnStatistics, timedCatalog } from "./stopwatch.js";
