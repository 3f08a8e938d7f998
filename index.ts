export {
  type Catalog,
  type ColumnSchema,
  type ColumnStatistics,
  type CustomOperator,
  type FunctionDefinition,
  formatLogical,
  type OperatorSizes,
  type Output,
  type PhysicalOperator,
  type PhysicalPlan,
  type Project,
  type Row,
  registerFunction,
  type SortKey,
  type TableSchema,
  type TableStatistics,
  type TypeName,
  type Value,
} from "./algebra/index.js";
export { type CostModel, calibratedCostModel, cOut, defaultCostModel, type JoinFloor } from "./cost/index.js";
export {
  type AnalyzeOptions,
  type Database,
  type ExplainOptions,
  exactEstimator,
  formatMemo,
  formatPlan,
  type OpenOptions,
  type OptimizerOptions,
  openDatabase,
  optimize,
  type Plugin,
  planToJson,
  type WhatIf,
} from "./database/index.js";
export type { QueryResult } from "./executor/index.js";
export type {
  GroupView,
  MemoView,
  Optimized,
  PlanSpace,
  RuleReport,
  SearchReport,
  TraceEvent,
} from "./memo/index.js";
export {
  defaultEnforcers,
  defaultRules,
  defineJoinEnumerator,
  type JoinEnumerator,
  type JoinGraphView,
  textbookRules,
} from "./rules/index.js";
export {
  type EstimationContext,
  type Estimator,
  histogramEstimator,
  knownCardinalities,
  synopsisEstimator,
  withInjectedError,
} from "./stats/index.js";
export type { CsvSettings } from "./storage/index.js";
export * from "./toolkit/index.js";
