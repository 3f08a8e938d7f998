// Volatile calls must run exactly where the query has them: once for each row there.
import type { Logical } from "../plan/logical.js";
import { concretePlan, nodesWithSubqueries, scalarsOf } from "../plan/rewrite.js";
import { isVolatileCall, type Scalar } from "../scalar/scalar.js";

/** It does not enter the plans of subqueries. */
export function isVolatile(scalar: Scalar): boolean {
  return isVolatileCall(scalar) || scalar.args.some(isVolatile);
}

export function hasVolatileCall(plan: Logical): boolean {
  return nodesWithSubqueries(concretePlan(plan)).some((node) => scalarsOf(node).some(isVolatile));
}
