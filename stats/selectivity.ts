// The fraction of rows that predicates keep. Different columns are taken to be independent.
import { type Comparison, columnsOf, isInteger, mirror, type PresentDatum, type Scalar, scalarKey } from "../algebra/index.js";
import { getOrAdd, sum } from "../support/index.js";
import { fractionBelow, fractionEqual, fractionLike, GUESS, type Spreads, UNKNOWN, type ValueSpread } from "./value-spread.js";

/** An expression of one column is taken to have as many values as the column, though other ones. A remainder has fewer. */
export function spreadOf(scalar: Scalar, spreads: Spreads): ValueSpread {
  if (scalar.kind === "column") return spreads(scalar);
  if (scalar.kind === "literal") return { distinct: 1, nullFraction: scalar.value === null ? 1 : 0 };
  if (scalar.kind === "parameter") return { distinct: 1, nullFraction: 0 };
  if (scalar.type === "boolean") return { distinct: 2, nullFraction: 0 };
  const varying = scalar.args.filter((arg) => !columnsOf(arg).isEmpty);
  if (varying.length !== 1) return UNKNOWN;
  const { distinct, nullFraction } = spreadOf(varying[0], spreads);
  const divisor = scalar.kind === "call" && /^(%|mod)$/.test(scalar.name) && isInteger(scalar.type) && constantOf(scalar.args[1]);
  if (divisor) return { distinct: Math.min(distinct, Math.abs(Number(divisor))), nullFraction };
  return { distinct, nullFraction: scalar.kind === "coalesce" ? 0 : nullFraction };
}

/** A comparison turned so that a constant, if there is one, is on the right. */
function withConstantRight(comparison: Comparison): Comparison {
  return comparison.args[0].kind === "literal" ? mirror(comparison) : comparison;
}

function constantOf(scalar: Scalar): PresentDatum | undefined {
  return scalar.kind === "literal" ? (scalar.value ?? undefined) : undefined;
}

/** Of inequalities with unknown values, the pairs that bound one expression from both sides, as BETWEEN does. */
function bandsAmong(predicates: readonly Scalar[]): Scalar[][] {
  const isInequality = (test: Scalar): test is Comparison =>
    test.kind === "compare" && /^[<>]=?$/.test(test.operator) && test.args.every(({ kind }) => kind !== "literal");
  const sides = predicates.filter(isInequality).map((test) => {
    const [lesser, greater] = (test.operator.startsWith("<") ? test : mirror(test)).args.map(scalarKey);
    return { test, lesser, greater };
  });
  const bands: Scalar[][] = [];
  for (const { test, greater } of sides) {
    const upper = sides.find((other) => other.lesser === greater && other.test !== test);
    if (upper && !bands.some((band) => band.includes(test) || band.includes(upper.test))) bands.push([test, upper.test]);
  }
  return bands;
}

export function selectivityOfAll(predicates: readonly Scalar[], spreads: Spreads): number {
  // Bounds on one column are far from independent: together they make a range.
  const ranges = new Map<number, { spread: ValueSpread; "<": number[]; ">": number[] }>();
  const bands = predicates.length > 1 ? bandsAmong(predicates) : [];
  let product = GUESS.range ** bands.length;
  for (const predicate of predicates) {
    if (bands.some((band) => band.includes(predicate))) continue;
    const own = selectivity(predicate, spreads);
    const bound = predicate.kind === "compare" && /^[<>]=?$/.test(predicate.operator) ? withConstantRight(predicate) : undefined;
    const [column, constant] = bound?.args ?? [];
    if (bound && column?.kind === "column" && constant?.kind === "literal") {
      const range = getOrAdd(ranges, column.id, () => ({ spread: spreads(column), "<": [], ">": [] }));
      range[bound.operator.startsWith("<") ? "<" : ">"].push(own);
    } else product *= own;
  }
  for (const { spread, "<": upper, ">": lower } of ranges.values()) {
    const present = 1 - spread.nullFraction;
    const [below, above] = [upper, lower].map((bounds) => bounds.reduce((a, b) => Math.min(a, b), present));
    const isGuess = spread.histogram === undefined && spread.min === undefined && upper.length > 0 && lower.length > 0;
    product *= isGuess ? GUESS.range : Math.max(0, below + above - present);
  }
  return product;
}

export function selectivity(predicate: Scalar, spreads: Spreads): number {
  return Math.min(1, Math.max(0, unclamped(predicate, spreads)));
}

function unclamped(predicate: Scalar, spreads: Spreads): number {
  const [first, second] = predicate.args;
  switch (predicate.kind) {
    case "literal":
      return predicate.value === true ? 1 : 0;
    case "and":
      return selectivityOfAll(predicate.args, spreads);
    case "or":
      return 1 - predicate.args.reduce((none, arg) => none * (1 - selectivity(arg, spreads)), 1);
    case "not":
      return falseFraction(first, spreads);
    case "is":
      if (predicate.value === null) return spreadOf(first, spreads).nullFraction;
      return predicate.value ? selectivity(first, spreads) : falseFraction(first, spreads);
    case "compare":
      return comparisonSelectivity(withConstantRight(predicate), spreads);
    case "in": {
      const spread = spreadOf(first, spreads);
      const fractions = predicate.args.slice(1).map((item) => {
        const value = constantOf(item);
        return value === undefined ? 0 : fractionEqual(spread, value);
      });
      return Math.min(sum(fractions), 1 - spread.nullFraction);
    }
    case "call": {
      const pattern = predicate.name.endsWith("like") ? constantOf(second) : undefined;
      return typeof pattern === "string" ? fractionLike(spreadOf(first, spreads), pattern) : GUESS.predicate;
    }
    case "column":
      return spreads(predicate).mostCommon ? fractionEqual(spreads(predicate), true) : GUESS.predicate;
    default:
      return GUESS.predicate;
  }
}

/** A test of a NULL is neither true nor false. */
function falseFraction(predicate: Scalar, spreads: Spreads): number {
  const isStrict =
    predicate.kind === "in" ||
    predicate.kind === "call" ||
    (predicate.kind === "compare" && predicate.operator !== "is not distinct from");
  const known = isStrict ? predicate.args.reduce((all, arg) => all * (1 - spreadOf(arg, spreads).nullFraction), 1) : 1;
  return known - selectivity(predicate, spreads);
}

function comparisonSelectivity({ operator, args }: Comparison, spreads: Spreads): number {
  const left = spreadOf(args[0], spreads);
  const right = spreadOf(args[1], spreads);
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
