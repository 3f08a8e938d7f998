// Rewrites of one expression that keep its value for every row, NULLs included.
import {
  and,
  type ColumnSet,
  compare,
  conjunctsOf,
  evaluateConstant,
  FALSE,
  isLiteral,
  isNeverNull,
  isNot,
  literal,
  mapArgs,
  not,
  operandOfIsNot,
  or,
  rewriteScalar,
  type Scalar,
  scalarKey,
  TRUE,
} from "../algebra/index.js";
import { memoized, uniqueBy, unlessItFails } from "../support/index.js";

const NEGATED = { "=": "<>", "<>": "=", "<": ">=", "<=": ">", ">": "<=", ">=": "<" } as const;

export function simplify(scalar: Scalar): Scalar {
  return scalar.args.length === 0 ? scalar : simplifyCompound(scalar);
}

const simplifyCompound = memoized((original: Scalar): Scalar => {
  const scalar = mapArgs(original, simplify);
  const simpler = fold(scalar) ?? simplifyRoot(scalar);
  return simpler ? simplify(simpler) : scalar;
});

/** An expression that fails is left as it is: it may sit in a CASE branch that no row takes. */
function fold(scalar: Scalar): Scalar | undefined {
  if (scalar.kind === "subquery" || scalar.args.some((arg) => arg.kind !== "literal")) return undefined;
  return unlessItFails(() => literal(evaluateConstant(scalar), scalar.type));
}

function simplifyRoot(scalar: Scalar): Scalar | undefined {
  switch (scalar.kind) {
    case "and":
    case "or":
      return simplifyConnective(scalar.kind, scalar.args);
    case "not":
      return negate(scalar.args[0]);
    case "compare": {
      const isNull = scalar.operator !== "is not distinct from" && scalar.args.some((arg) => isLiteral(arg, null));
      return isNull ? literal(null, "boolean") : undefined;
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
  if (args.some((arg) => isLiteral(arg, decisive))) return decisive ? TRUE : FALSE;
  const kept = uniqueBy(args, scalarKey);
  const shrinks = kept.length < args.length || args.some((arg) => arg.kind === kind || isLiteral(arg, !decisive));
  return shrinks ? (decisive ? or : and)(kept) : undefined;
}

function negate(operand: Scalar): Scalar | undefined {
  switch (operand.kind) {
    case "not":
      return operand.args[0];
    case "compare":
      return operand.operator === "is not distinct from"
        ? undefined
        : compare(operand.args[0], NEGATED[operand.operator], operand.args[1]);
    case "and":
    case "or":
      return (operand.kind === "and" ? or : and)(operand.args.map(not));
    case "is": {
      // NOT IN on rows has this form, and each part of it can be a hash key.
      const [tested] = operand.args;
      return operand.value === false && tested.kind === "and" ? and(tested.args.map((part) => isNot(part, false))) : undefined;
    }
    default:
      return undefined;
  }
}

/** (a AND b) OR (a AND c) = a AND (b OR c). */
export function factorDisjunction(predicate: Scalar): Scalar {
  if (predicate.kind !== "or") return predicate;
  const branches = predicate.args.map(conjunctsOf);
  const has = (conjuncts: readonly Scalar[], wanted: Scalar): boolean =>
    conjuncts.some((own) => scalarKey(own) === scalarKey(wanted));
  const common = branches[0].filter((conjunct) => branches.every((branch) => has(branch, conjunct)));
  if (common.length === 0) return predicate;
  return and([...common, or(branches.map((branch) => and(branch.filter((conjunct) => !has(common, conjunct)))))]);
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
  return rewriteScalar(scalar, (part) => {
    const neverFalse = operandOfIsNot(part, false);
    if (neverFalse && isNeverNull(neverFalse, notNull())) return neverFalse;
    if (part.kind === "is" && part.value === null && isNeverNull(part.args[0], notNull())) return FALSE;
    const isNullSafe = part.kind === "compare" && part.operator === "is not distinct from";
    return isNullSafe && part.args.every((arg) => isNeverNull(arg, notNull())) ? compare(part.args[0], "=", part.args[1]) : part;
  });
}
