// The fraction of rows that predicates keep. Different columns are taken to be independent.
import { type Comparison, columnsOf, mirror, type PresentDatum, type Scalar } from "../algebra/index.js";
import { getOrAdd, sum } from "../support/index.js";
import {
  type Distribution,
  type Distributions,
  fractionBelow,
  fractionEqual,
  fractionLike,
  GUESS,
  UNKNOWN,
} from "./distribution.js";

/** An expression of one column is taken to have as many values as the column, though other ones. */
export function distributionOf(scalar: Scalar, distributions: Distributions): Distribution {
  if (scalar.kind === "column") return distributions(scalar);
  if (scalar.kind === "literal") return { distinct: 1, nullFraction: scalar.value === null ? 1 : 0 };
  if (scalar.kind === "parameter") return { distinct: 1, nullFraction: 0 };
  if (scalar.type === "boolean") return { distinct: 2, nullFraction: 0 };
  const varying = scalar.args.filter((arg) => !columnsOf(arg).isEmpty);
  if (varying.length !== 1) return UNKNOWN;
  const { distinct, nullFraction } = distributionOf(varying[0], distributions);
  return { distinct, nullFraction: scalar.kind === "coalesce" ? 0 : nullFraction };
}

/** A comparison turned so that a constant, if there is one, is on the right. */
function withConstantRight(comparison: Comparison): Comparison {
  return comparison.args[0].kind === "literal" ? mirror(comparison) : comparison;
}

function constantOf(scalar: Scalar): PresentDatum | undefined {
  return scalar.kind === "literal" ? (scalar.value ?? undefined) : undefined;
}

export function selectivityOfAll(predicates: readonly Scalar[], distributions: Distributions): number {
  // Bounds on one column are far from independent: together they make a range.
  const ranges = new Map<number, { distribution: Distribution; "<": number[]; ">": number[] }>();
  let product = 1;
  for (const predicate of predicates) {
    const own = selectivity(predicate, distributions);
    const bound = predicate.kind === "compare" && /^[<>]=?$/.test(predicate.operator) ? withConstantRight(predicate) : undefined;
    const [column, constant] = bound?.args ?? [];
    if (bound && column?.kind === "column" && constant?.kind === "literal") {
      const range = getOrAdd(ranges, column.id, () => ({ distribution: distributions(column), "<": [], ">": [] }));
      range[bound.operator.startsWith("<") ? "<" : ">"].push(own);
    } else product *= own;
  }
  for (const { distribution, "<": upper, ">": lower } of ranges.values()) {
    const present = 1 - distribution.nullFraction;
    const [below, above] = [upper, lower].map((bounds) => bounds.reduce((a, b) => Math.min(a, b), present));
    const isGuess =
      distribution.histogram === undefined && distribution.min === undefined && upper.length > 0 && lower.length > 0;
    product *= isGuess ? GUESS.range : Math.max(0, below + above - present);
  }
  return product;
}

export function selectivity(predicate: Scalar, distributions: Distributions): number {
  return Math.min(1, Math.max(0, unclamped(predicate, distributions)));
}

function unclamped(predicate: Scalar, distributions: Distributions): number {
  const [first, second] = predicate.args;
  switch (predicate.kind) {
    case "literal":
      return predicate.value === true ? 1 : 0;
    case "and":
      return selectivityOfAll(predicate.args, distributions);
    case "or":
      return 1 - predicate.args.reduce((none, arg) => none * (1 - selectivity(arg, distributions)), 1);
    case "not":
      return falseFraction(first, distributions);
    case "is":
      if (predicate.value === null) return distributionOf(first, distributions).nullFraction;
      return predicate.value ? selectivity(first, distributions) : falseFraction(first, distributions);
    case "compare":
      return comparisonSelectivity(withConstantRight(predicate), distributions);
    case "in": {
      const distribution = distributionOf(first, distributions);
      const fractions = predicate.args.slice(1).map((item) => {
        const value = constantOf(item);
        return value === undefined ? 0 : fractionEqual(distribution, value);
      });
      return Math.min(sum(fractions), 1 - distribution.nullFraction);
    }
    case "call": {
      const pattern = predicate.name.endsWith("like") ? constantOf(second) : undefined;
      return typeof pattern === "string" ? fractionLike(distributionOf(first, distributions), pattern) : GUESS.predicate;
    }
    case "column":
      return distributions(predicate).mostCommon ? fractionEqual(distributions(predicate), true) : GUESS.predicate;
    default:
      return GUESS.predicate;
  }
}

/** A test of a NULL is neither true nor false. */
function falseFraction(predicate: Scalar, distributions: Distributions): number {
  const isStrict =
    predicate.kind === "in" ||
    predicate.kind === "call" ||
    (predicate.kind === "compare" && predicate.operator !== "is not distinct from");
  const known = isStrict
    ? predicate.args.reduce((all, arg) => all * (1 - distributionOf(arg, distributions).nullFraction), 1)
    : 1;
  return known - selectivity(predicate, distributions);
}

function comparisonSelectivity({ operator, args }: Comparison, distributions: Distributions): number {
  const left = distributionOf(args[0], distributions);
  const right = distributionOf(args[1], distributions);
  const constant = constantOf(args[1]);
  const present = (1 - left.nullFraction) * (1 - right.nullFraction);
  const equal = (): number =>
    constant === undefined ? present / Math.max(left.distinct, right.distinct) : fractionEqual(left, constant);
  if (operator === "=") return equal();
  if (operator === "<>") return present - equal();
  if (operator === "is not distinct from") return equal() + left.nullFraction * right.nullFraction;
  const below = constant === undefined ? undefined : fractionBelow(left, constant, operator === "<=" || operator === ">");
  if (below === undefined) return present * GUESS.inequality;
  return operator.startsWith("<") ? below : present - below;
}
