// Volatile calls must run exactly where the query has them: once for each row there.
import type { Logical } from "../plan/logical.js";
import { scalarsOf } from "../plan/rewrite.js";
import { isVolatileCall, type Scalar } from "../scalar/scalar.js";
import { derivedProperty } from "./derive.js";

/** It does not enter the plans of subqueries. */
export function isVolatile(scalar: Scalar): boolean {
  return isVolatileCall(scalar) || scalar.args.some(isVolatile);
}

const callsVolatile = (scalar: Scalar): boolean =>
  isVolatileCall(scalar) || scalar.args.some(callsVolatile) || (scalar.kind === "subquery" && hasVolatileCall(scalar.plan));

/** Anywhere in a plan, its subqueries included. */
export const hasVolatileCall: (plan: Logical) => boolean = derivedProperty<boolean>(
  (node, inputs) => inputs.includes(true) || scalarsOf(node).some(callsVolatile),
);
