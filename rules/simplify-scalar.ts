// Rewrites of one expression that keep its value for every row, NULLs included.
import { build, type ColumnSet, derive, helpers, type Scalar, scalars } from "../toolkit/index.js";

const NEGATED = { "=": "<>", "<>": "=", "<": ">=", "<=": ">", ">": "<=", ">=": "<" } as const;

export function simplify(scalar: Scalar): Scalar {
  return scalar.args.length === 0 ? scalar : simplifyCompound(scalar);
}

const simplifyCompound = helpers.memoized((original: Scalar): Scalar => {
  const scalar = scalars.mapArgs(original, simplify);
  const simpler = fold(scalar) ?? simplifyRoot(scalar);
  return simpler ? simplify(simpler) : scalar;
});

/** An expression that fails is left as it is: it may sit in a CASE branch that no row takes. */
function fold(scalar: Scalar): Scalar | undefined {
  if (scalar.kind === "subquery" || scalar.args.some((arg) => arg.kind !== "literal")) return undefined;
  return scalars.evaluate(scalar);
}

function simplifyRoot(scalar: Scalar): Scalar | undefined {
  switch (scalar.kind) {
    case "and":
    case "or":
      return simplifyConnective(scalar.kind, scalar.args);
    case "not":
      return negate(scalar.args[0]);
    case "compare": {
      const isNull = scalar.operator !== "is not distinct from" && scalar.args.some((arg) => scalars.isLiteral(arg, null));
      return isNull ? build.literal(null, "boolean") : undefined;
    }
    case "case": {
      const [condition, result, ...rest] = scalar.args;
      if (condition.kind !== "literal") return undefined;
      return condition.value === true ? result : rest.length === 1 ? rest[0] : { ...scalar, args: rest };
    }
    default:
      return undefined;
  }
}

function simplifyConnective(kind: "and" | "or", args: readonly Scalar[]): Scalar | undefined {
  const decisive = kind === "or";
  if (args.some((arg) => scalars.isLiteral(arg, decisive))) return build.literal(decisive);
  const kept = helpers.uniqueBy(args, scalars.key);
  const shrinks = kept.length < args.length || args.some((arg) => arg.kind === kind || scalars.isLiteral(arg, !decisive));
  return shrinks ? build[kind](kept) : undefined;
}

function negate(operand: Scalar): Scalar | undefined {
  switch (operand.kind) {
    case "not":
      return operand.args[0];
    case "compare":
      return operand.operator === "is not distinct from" ? undefined : { ...operand, operator: NEGATED[operand.operator] };
    case "and":
    case "or":
      return (operand.kind === "and" ? build.or : build.and)(operand.args.map(build.not));
    case "is": {
      // NOT IN on rows has this form, and each part of it can be a hash key.
      const [tested] = operand.args;
      return operand.value === false && tested.kind === "and"
        ? build.and(tested.args.map((part) => build.isNot(part, false)))
        : undefined;
    }
    default:
      return undefined;
  }
}

/** (a AND b) OR (a AND c) = a AND (b OR c). */
export function factorDisjunction(predicate: Scalar): Scalar {
  if (predicate.kind !== "or") return predicate;
  const branches = predicate.args.map(scalars.conjuncts);
  const has = (conjuncts: readonly Scalar[], wanted: Scalar): boolean =>
    conjuncts.some((own) => scalars.key(own) === scalars.key(wanted));
  const common = branches[0].filter((conjunct) => branches.every((branch) => has(branch, conjunct)));
  if (common.length === 0) return predicate;
  return build.and([
    ...common,
    build.or(branches.map((branch) => build.and(branch.filter((conjunct) => !has(common, conjunct))))),
  ]);
}

export function hasNullTest(scalar: Scalar): boolean {
  return (
    scalar.kind === "is" ||
    (scalar.kind === "compare" && scalar.operator === "is not distinct from") ||
    scalar.args.some(hasNullTest)
  );
}

/** Drops the tests for NULL of what cannot be NULL. */
export function withoutNullTests(scalar: Scalar, notNull: () => ColumnSet): Scalar {
  return scalars.map(scalar, (part) => {
    const neverFalse = scalars.operandOfIsNot(part, false);
    if (neverFalse && derive.isNeverNull(neverFalse, notNull())) return neverFalse;
    if (part.kind === "is" && part.value === null && derive.isNeverNull(part.args[0], notNull())) return build.literal(false);
    if (part.kind === "is" && part.value === true && derive.isNeverNull(part.args[0], notNull())) return part.args[0];
    const isNullSafe = part.kind === "compare" && part.operator === "is not distinct from";
    return isNullSafe && part.args.every((arg) => derive.isNeverNull(arg, notNull())) ? { ...part, operator: "=" } : part;
  });
}
