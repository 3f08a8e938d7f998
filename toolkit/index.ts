// What rules are written with. The package exports all of it, so every name here is promised for good.
export type {
  Aggregate,
  AggregateCall,
  AggregateName,
  Apply,
  Bound,
  Column,
  ColumnSet,
  Comparison,
  ComparisonOperator,
  Copy,
  Datum,
  Distribution,
  EqualityClass,
  Fetch,
  Filter,
  HashJoin,
  Hint,
  IndexScan,
  InnerJoinGraph,
  Join,
  JoinKey,
  JoinKind,
  JoinLike,
  KeyRange,
  Limit,
  Literal,
  Logical,
  Order,
  PhysicalJoin,
  Projection,
  RelationSet,
  Scalar,
  Scan,
  SetOperation,
  Size,
  Subquery,
  Values,
  Window,
  With,
  WithScan,
} from "../algebra/index.js";
export {
  build,
  ColumnFactory,
  definePhysicalProperty,
  derive,
  distributionProperty,
  orderProperty,
  sets as relationSets,
} from "../algebra/index.js";
export type {
  AttachedOperator,
  Enforcer,
  Implementation,
  ImplementationRule,
  JoinSpace,
  JoinTrees,
  Pattern,
  RewriteRule,
  Rule,
  RuleContext,
} from "../memo/index.js";
export { defineEnforcer, defineLogicalOperator, definePhysicalOperator, defineRule, match } from "../memo/index.js";
export { CascadesError, type Recursive } from "../support/index.js";
export { defaultCosts, helpers } from "./helpers.js";
export { joins } from "./joins.js";
export { plans, type Renaming } from "./plans.js";
export { scalars } from "./scalars.js";
export { rulesNamed, withoutRules, withRulesFirst } from "./selection.js";
