// How dear an expression is, in comparisons of two integers.
import type { Scalar, TypeName } from "../algebra/index.js";
import { memoized, sum } from "../support/index.js";

const CALL = 3;
/** A conjunct sees only the rows that passed those before it, which are taken to be half. */
const SURVIVING = 0.5;

/** Text and decimals are objects, which have to be fetched from memory. */
export function weightOfType(type: TypeName): number {
  return type === "text" || type === "numeric" ? 3 : 1;
}

const weightOfCompound = memoized((scalar: Scalar): number => {
  const { kind, args } = scalar;
  if (kind === "and") return weightOfAll(args);
  const own = (kind === "call" || kind === "cast" ? CALL : 1) * weightOfType((args[0] ?? scalar).type);
  return own + sum(args.map(weightOf));
});

export function weightOf(scalar: Scalar): number {
  return scalar.args.length === 0 ? 0 : weightOfCompound(scalar);
}

export function weightOfAll(conjuncts: readonly Scalar[]): number {
  return conjuncts.reduceRight((later, conjunct) => Math.max(1, weightOf(conjunct)) + SURVIVING * later, 0);
}
