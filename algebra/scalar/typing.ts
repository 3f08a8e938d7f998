// Constructors that check their operands' types and add the casts that SQL leaves unsaid.

import { type ErrorCondition, fail } from "../../support/index.js";
import { resolveFunction } from "../functions/table.js";
import { findCast } from "../values/casts.js";
import { withoutPadding } from "../values/characters.js";
import type { ComparisonOperator } from "../values/truth.js";
import {
  commonType,
  type DeclaredType,
  formatType,
  isFloat,
  refuseOpaque,
  sameRepresentation,
  type TypeName,
  widensTo,
} from "../values/types.js";
import { commonDeclaration, declarationOf, isPadded, isVarchar } from "./declarations.js";
import { type Call, type Comparison, cast, compare, literal, type Scalar } from "./scalar.js";

/** PostgreSQL may well allow what looks like a mismatch of an opaque type, so that is unsupported and not wrong. */
function mismatch(condition: ErrorCondition, use: string, types: TypeName[], reason: (...names: string[]) => string): never {
  refuseOpaque(types, use);
  return fail(condition, reason(...types.map((type) => formatType({ type }))));
}

const typeListeners = new WeakMap<Scalar, (type: TypeName) => void>();

/** Tells the listener which type an untyped value is given by the place where it stands. */
export function whenTyped(untyped: Scalar, listener: (type: TypeName) => void): Scalar {
  typeListeners.set(untyped, listener);
  return untyped;
}

/** CAST. An untyped literal is converted at once, so that a malformed one is reported where it stands. */
export function castTo(operand: Scalar, target: DeclaredType): Scalar {
  const isPlain = target.precision === undefined && target.length === undefined;
  if (operand.type === target.type && isPlain) return operand;
  if (operand.type === "unknown") typeListeners.get(operand)?.(target.type);
  if (operand.kind === "parameter" && operand.type === "unknown") return castTo({ ...operand, type: target.type }, target);
  const convert =
    findCast(operand.type, target) ??
    mismatch("cannotCoerce", "a cast", [operand.type, target.type], (from, to) => `cannot cast type ${from} to ${to}`);
  if (operand.kind !== "literal" || operand.type !== "unknown" || target.padded) return cast(operand, target);
  return literal(operand.value === null ? null : convert(operand.value), target.type);
}

/** Makes an operand usable as the given type, with a cast only if its values have to change. */
export function coerce(operand: Scalar, type: TypeName): Scalar {
  return sameRepresentation(operand.type, type) ? operand : castTo(operand, { type });
}

/** A literal that nothing gave a type is text. */
export function typed(operand: Scalar): Scalar {
  return operand.type === "unknown" ? castTo(operand, { type: "text" }) : operand;
}

export function asPredicate(operand: Scalar, clause: string): Scalar {
  if (widensTo(operand.type, "boolean")) return coerce(operand, "boolean");
  return mismatch(
    "datatypeMismatch",
    clause,
    [operand.type],
    (type) => `argument of ${clause} must be type boolean, not type ${type}`,
  );
}

export function commonTypeOf(operands: readonly Scalar[], construct: string): TypeName {
  const common = operands.reduce<TypeName>(
    (sofar, { type }) =>
      commonType(sofar, type) ??
      mismatch("datatypeMismatch", construct, [sofar, type], (a, b) => `${construct} types ${a} and ${b} cannot be matched`),
    "unknown",
  );
  return common === "unknown" ? "text" : common;
}

/** The operands, all cast to the one type that holds them. */
export function unify(operands: readonly Scalar[], construct: string): Scalar[] {
  const type = commonTypeOf(operands, construct);
  const declared = commonDeclaration(operands);
  return operands.map((operand) => castAmong(operand, type, declared));
}

/** Casts one of several values that meet in a column, of this type and this common declaration. */
export function castAmong(operand: Scalar, type: TypeName, declared: DeclaredType | undefined): Scalar {
  return castTo(declared?.padded && type === "text" ? trimmed(operand) : operand, { type });
}

/** Text in the form in which a `char` is held. */
function trimmed(operand: Scalar): Scalar {
  if (operand.kind === "literal") return literal(operand.value && withoutPadding(operand.value as string), operand.type);
  return isPadded(operand) ? operand : call("rtrim", [operand]);
}

/** Beside a `char`, the trailing spaces of a constant or a `varchar` do not count. Those of a `text` do. */
export function comparedWith(other: Scalar, operand: Scalar): Scalar {
  return isPadded(other) && (operand.type === "unknown" || isVarchar(operand)) ? trimmed(operand) : operand;
}

/** The type as which two operands are compared. */
function comparedType(left: Scalar, operator: ComparisonOperator, right: Scalar): TypeName {
  const types = [left.type, right.type];
  const common =
    commonType(left.type, right.type) ??
    mismatch("undefinedFunction", `operator ${operator}`, types, (a, b) => `operator does not exist: ${a} ${operator} ${b}`);
  if (types.includes("unknown")) return common === "unknown" ? "text" : common;
  // Either kind of timestamp holds the other, so a column is spared the cast that would hide its index and statistics.
  if (common === "timestamptz" && [left, right].some(({ kind, type }) => kind === "column" && type === "timestamp"))
    return "timestamp";
  return isFloat(common) ? "double precision" : common;
}

export function checkedComparison(left: Scalar, operator: ComparisonOperator, right: Scalar): Comparison {
  refuseOpaque([left.type, right.type], `operator ${operator}`);
  if (left.type !== "unknown" && left.type !== "text" && sameRepresentation(left.type, right.type))
    return compare(left, operator, right);
  const type = comparedType(left, operator, right);
  return compare(coerce(comparedWith(right, left), type), operator, coerce(comparedWith(left, right), type));
}

/** As PostgreSQL prints it, which for a boolean or a `char(n)` is not what a cast gives. */
function asShown(operand: Scalar): Scalar {
  const length = isPadded(operand) && declarationOf(operand)?.length;
  if (length) return call("rpad", [operand, literal(length, "integer")]);
  if (isPadded(operand) && (operand.kind === "case" || operand.kind === "coalesce"))
    return { ...operand, args: operand.args.map((arg) => (arg.type === "text" ? asShown(arg) : arg)) };
  return castTo(operand, operand.type === "boolean" ? { type: "text", length: 1 } : { type: "text" });
}

let volatileCalls = 0;

/** A call of an operator or function, such as `call("+", [a, b])`. */
export function call(name: string, operands: readonly Scalar[]): Call {
  const { parameters, result, variadic, seesPadding, volatile } = resolveFunction(
    name,
    operands.map((operand) => operand.type),
  );
  const args = operands.map((operand, at) =>
    variadic || (seesPadding && at === 0) ? asShown(operand) : castTo(operand, { type: parameters[at] }),
  );
  return volatile
    ? { kind: "call", type: result, args, name, instance: volatileCalls++ }
    : { kind: "call", type: result, args, name };
}
