// cascades-lab/benchmarks
export type { BenchmarkOptions } from "./comparison/options.js";
export { runBenchmark } from "./comparison/run.js";
export type { Configuration } from "./configuration.js";
export { compareWithBaseline, type Thresholds } from "./report/baseline.js";
export { readReport, writeReport } from "./report/files.js";
export type { Report } from "./report/format.js";
export { summarize } from "./report/summary.js";
