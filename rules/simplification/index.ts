// Rewrites that leave a query less to do, listed by where they belong among the other rules.
import { aggregateRules } from "./aggregates.js";
import { simplifyCaseInPredicate } from "./case-predicates.js";
import { unwrapCastInComparison } from "./casts.js";
import { propagateConstants } from "./constant-propagation.js";
import { ignoreDuplicates } from "./duplicates.js";
import { computeGroupingColumnEarly } from "./early-keys.js";
import { readKeyFromForeignKey } from "./foreign-keys.js";

import { recognizeNullSafeEquality } from "./null-safe-equality.js";
import { lookUpLongRowList, lookUpRowList } from "./row-lists.js";
import { removeSelfJoin } from "./self-joins.js";
import { inlineConstantRow, valuesRules } from "./values.js";

/** This goes before constants are folded, which takes far longer over thousands of ORs than over one list. */
export { collectInList } from "./in-lists.js";

/** These restate predicates, which pushdown can then take apart. */
export const predicateRules = [recognizeNullSafeEquality, simplifyCaseInPredicate, unwrapCastInComparison];

/** These expect filters to have been pushed down, and unused columns to have been pruned. */
export const simplificationRules = [
  ...valuesRules,
  propagateConstants,
  lookUpLongRowList,
  ...aggregateRules,
  ignoreDuplicates,
  inlineConstantRow,
  removeSelfJoin,
  readKeyFromForeignKey,
  lookUpRowList,
  computeGroupingColumnEarly,
];
