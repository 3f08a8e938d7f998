// What can raise an error. Rules take care not to run such things on rows that the query would have spared them.
// Overflow does not count: PostgreSQL's planner ignores it too, and nearly all arithmetic could overflow.
import { functionOf } from "../functions/table.js";
import { isJoinLike } from "../plan/logical.js";
import { scalarsOf } from "../plan/rewrite.js";
import type { Scalar } from "../scalar/scalar.js";
import { hashKey } from "../values/datum.js";
import { widensTo } from "../values/types.js";
import { derivedProperty } from "./derive.js";
import { hasAtMostOneRow } from "./keys.js";

function isPositiveConstant(scalar: Scalar): boolean {
  if (scalar.kind === "cast" && widensTo(scalar.args[0].type, scalar.type)) return isPositiveConstant(scalar.args[0]);
  return scalar.kind === "literal" && Number(hashKey(scalar.value)) > 0;
}

/** A volatile call counts too, since an extra one of those can be noticed as well. */
export function canFail(scalar: Scalar): boolean {
  if (scalar.args.some(canFail)) return true;
  switch (scalar.kind) {
    case "call": {
      const { refuses, volatile = false } = functionOf(scalar);
      return typeof refuses === "number" ? !isPositiveConstant(scalar.args[refuses]) : (refuses ?? volatile);
    }
    case "cast":
      return scalar.type !== "text" && (!widensTo(scalar.args[0].type, scalar.type) || scalar.target.precision !== undefined);
    case "subquery":
      return planCanFail(scalar.plan) || (scalar.mode === "scalar" && !hasAtMostOneRow(scalar.plan));
    default:
      return false;
  }
}

export const planCanFail = derivedProperty<boolean>(
  (node, inputs) =>
    inputs.includes(true) ||
    (node.op === "extension" && (node.definition.canFailWith?.(node.settings) ?? node.definition.canFail !== false)) ||
    (node.op === "window" && /^(ntile|nth_value)$/.test(node.call.name)) ||
    (isJoinLike(node) && node.kind === "single") ||
    scalarsOf(node).some(canFail),
);
