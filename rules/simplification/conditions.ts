// What the rules that rewrite predicates share.
import type { Column, Filter, Join, Literal, Logical, Scalar } from "../../toolkit/index.js";
import { build, derive, helpers, scalars } from "../../toolkit/index.js";

const NONE: readonly Scalar[] = [];

/** The conjuncts by which a filter or a join keeps rows. Of these it matters only whether they are true: NULL does as FALSE. */
export function conditionsOf(node: Logical): readonly Scalar[] {
  return node.op === "filter" ? node.predicates : node.op === "join" ? node.on : NONE;
}

/** The node with other conditions, or the node itself if they are the same. */
export function withConditions<T extends Filter | Join>(node: T, conditions: readonly Scalar[]): T {
  const before = conditionsOf(node);
  if (conditions.length === before.length && conditions.every((condition, at) => condition === before[at])) return node;
  const conjuncts = helpers.flatMap(conditions, scalars.conjuncts);
  return node.op === "filter" ? { ...node, predicates: conjuncts } : { ...node, on: conjuncts };
}

/** Whether any part of the expressions passes a test. It allocates nothing, so a rule can afford it on every node. */
export function hasPart(expressions: readonly Scalar[], test: (part: Scalar) => boolean): boolean {
  for (const part of expressions) if (test(part) || (part.args.length > 0 && hasPart(part.args, test))) return true;
  return false;
}

export const isConstant = (scalar: Scalar): scalar is Literal => scalar.kind === "literal";

/** The sides of `subject = constant`, or of `<>`, whichever way round it is written. */
export function constantTest(predicate: Scalar, operator: "=" | "<>"): { subject: Scalar; constant: Literal } | undefined {
  if (predicate.kind !== "compare" || predicate.operator !== operator) return undefined;
  const [left, right] = predicate.args;
  if (isConstant(right)) return isConstant(left) || right.value === null ? undefined : { subject: left, constant: right };
  return isConstant(left) && left.value !== null ? { subject: right, constant: left } : undefined;
}

/** Orders two constants of one type, neither NULL. */
export function compareConstants({ value: a }: Literal, { value: b }: Literal): number {
  return a === null || b === null ? Number.NaN : scalars.compareValues(a, b);
}

/** Whether any value that equals the column's can take its place. That is not so for a numeric: 1.0 is not 1.00. */
export function equalMeansIdentical(column: Column): boolean {
  return derive.dependsOnValueAlone(build.coalesce([column, column]));
}
