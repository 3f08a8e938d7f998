// What can raise an error. Rules take care not to run such things on rows that the query would have spared them.
// Overflow does not count: PostgreSQL's planner ignores it too, and nearly all arithmetic could overflow.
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

/** For each function that refuses some values, the argument that is safe if it is positive. */
const RISKY_ARGUMENT = new Map(Object.entries({ "/": 1, "%": 1, mod: 1, substring: 2, substr: 2, row_count: 0 }));

export function canFail(scalar: Scalar): boolean {
  if (scalar.args.some(canFail)) return true;
  switch (scalar.kind) {
    case "call": {
      const risky = scalar.args[RISKY_ARGUMENT.get(scalar.name) ?? scalar.args.length];
      return risky !== undefined && !isPositiveConstant(risky);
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
  (node, inputs) => inputs.includes(true) || (isJoinLike(node) && node.kind === "single") || scalarsOf(node).some(canFail),
);
