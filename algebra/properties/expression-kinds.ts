// A summary of an operator's expressions as a set of bits, by which most rules are ruled out without being called.
import type { Logical } from "../plan/logical.js";
import { scalarsOf } from "../plan/rewrite.js";
import type { Scalar } from "../scalar/scalar.js";

export const EXPRESSION_KINDS = [
  "column",
  "literal",
  "parameter",
  "compare",
  "call",
  "cast",
  "is",
  "subquery",
  "and",
  "or",
  "not",
  "in",
  "case",
  "coalesce",
] as const satisfies readonly Scalar["kind"][];

const BITS = new Map<string, number>(EXPRESSION_KINDS.map((kind, at) => [kind, 1 << at]));

export function bitsOfKinds(kinds: readonly Scalar["kind"][]): number {
  return kinds.reduce((bits, kind) => bits | (BITS.get(kind) ?? 0), 0);
}

/** Most parts are columns. */
const COLUMN = bitsOfKinds(["column"]);

function bitsOfAll(expressions: readonly Scalar[]): number {
  let bits = 0;
  for (const expression of expressions) {
    const { kind } = expression;
    bits |= kind === "column" ? COLUMN : (BITS.get(kind) ?? 0) | bitsOfAll(expression.args);
  }
  return bits;
}

/** The kinds of all the parts of a node's own expressions. It does not enter the plans of subqueries. */
export function expressionKindsOf(node: Logical): number {
  return bitsOfAll(scalarsOf(node));
}
