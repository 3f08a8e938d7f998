import type { Rule } from "../toolkit/index.js";
import { constantRules } from "./constants.js";
import { distributionRules } from "./distribution.js";
import { pushAggregateBelowJoin } from "./eager-aggregation/push-aggregate.js";
import { expandOperator } from "./extensions.js";
import { applyImplementations } from "./implementation/applies.js";
import { joinImplementations } from "./implementation/joins.js";
import { operatorImplementations } from "./implementation/operators.js";
import { implementPresortedTopN, implementStreamAggregate, implementTopN } from "./implementation/ordered.js";
import { topRankRules } from "./implementation/top-ranks.js";
import { implementCorrelatedJoin } from "./indexes/correlated.js";
import { extremeRules } from "./indexes/extremes.js";
import { indexScanRules } from "./indexes/scans.js";
import { inferenceRules } from "./inference.js";
import { enumerateJoins } from "./join-order/enumerate-joins.js";
import { textbookJoinRules } from "./join-order/textbook.js";
import { fetchWideColumnsLate } from "./late-fetch.js";
import { limitRules } from "./limits.js";
import { outerJoinRules } from "./outer-joins.js";
import { pruningRules } from "./pruning.js";
import { pushdownRules } from "./pushdown.js";
import { recursionRules } from "./recursion.js";
import { setFunctionRules } from "./set-functions.js";
import { collectInList, predicateRules, simplificationRules } from "./simplification/index.js";
import { decorrelationRules } from "./subqueries/decorrelate.js";
import { existenceRules } from "./subqueries/existence.js";
import { hoistingRules } from "./subqueries/hoist.js";
import { aggregateQuantifiedComparison } from "./subqueries/quantified.js";
import { isolateVolatileCalls } from "./volatile.js";
import { inlineWithQuery } from "./with-queries.js";

export { defaultEnforcers } from "./implementation/enforcers.js";
export { validityOf } from "./join-order/reordering-table.js";

/** The built-in rules. Their order matters only when two match one node, or when two plans cost the same. */
export const defaultRules: readonly Rule[] = Object.freeze([
  isolateVolatileCalls,
  ...hoistingRules,
  collectInList,
  ...constantRules,
  ...predicateRules,
  ...outerJoinRules,
  ...pushdownRules,
  ...recursionRules,
  ...setFunctionRules,
  ...existenceRules,
  ...decorrelationRules,
  ...limitRules,
  inlineWithQuery,
  ...inferenceRules,
  ...pruningRules,
  ...simplificationRules,
  fetchWideColumnsLate,
  enumerateJoins,
  pushAggregateBelowJoin,
  aggregateQuantifiedComparison,
  ...extremeRules,
  ...joinImplementations,
  implementCorrelatedJoin,
  ...applyImplementations,
  ...indexScanRules,
  ...topRankRules,
  implementTopN,
  implementPresortedTopN,
  ...operatorImplementations,
  implementStreamAggregate,
  ...distributionRules,
  expandOperator,
]);

/** The default rules, but finding join orders by commutativity and associativity instead of from the join graph. */
export const textbookRules: readonly Rule[] = Object.freeze(
  defaultRules.flatMap((rule) => (rule === enumerateJoins ? textbookJoinRules : [rule])),
);
export { rulesNamed, withoutRules, withRulesFirst } from "../toolkit/index.js";
export { defineJoinEnumerator, type JoinEnumerator, type JoinGraphView } from "./join-order/custom-enumerator.js";
export { heuristicJoinRules } from "./join-order/enumerate-joins.js";
export { type GraphShape, joinGraphOf, type TableGraph } from "./join-order/graph-shapes.js";
