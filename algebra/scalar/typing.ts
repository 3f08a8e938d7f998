// Constructors that check their operands' types and add the casts that SQL leaves unsaid.

import { fail } from "../../support/index.js";
import { resolveFunction } from "../functions/table.js";
import { findCast } from "../values/casts.js";
import { withoutPadding } from "../values/characters.js";
import { commonType, type DeclaredType, isFloat, sameRepresentation, type TypeName, widensTo } from "../values/types.js";
import {
  type Call,
  type Comparison,
  type ComparisonOperator,
  cast,
  compare,
  literal,
  paddedLengthOf,
  type Scalar,
} from "./scalar.js";

/** CAST. An untyped literal is converted at once, so that a malformed one is reported where it stands. */
export function castTo(operand: Scalar, target: DeclaredType): Scalar {
  const isPlain = target.precision === undefined && target.length === undefined;
  if (operand.type === target.type && isPlain) return operand;
  if (operand.kind === "parameter" && operand.type === "unknown") return castTo({ ...operand, type: target.type }, target);
  const convert = findCast(operand.type, target) ?? fail("cannotCoerce", `cannot cast type ${operand.type} to ${target.type}`);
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
  return fail("datatypeMismatch", `argument of ${clause} must be type boolean, not type ${operand.type}`);
}

export function commonTypeOf(operands: readonly Scalar[], construct: string): TypeName {
  const common = operands.reduce<TypeName>(
    (sofar, { type }) =>
      commonType(sofar, type) ?? fail("datatypeMismatch", `${construct} types ${sofar} and ${type} cannot be matched`),
    "unknown",
  );
  return common === "unknown" ? "text" : common;
}

/** The operands, all cast to the one type that holds them. */
export function unify(operands: readonly Scalar[], construct: string): Scalar[] {
  const type = commonTypeOf(operands, construct);
  return operands.map((operand) => castTo(operand, { type }));
}

/** Beside a `char(n)`, a constant's trailing spaces do not count. */
export function comparedWith(other: Scalar, operand: Scalar): Scalar {
  if (operand.type !== "unknown" || paddedLengthOf(other) === undefined) return operand;
  return operand.kind === "literal"
    ? literal(operand.value && withoutPadding(operand.value as string), "unknown")
    : call("rtrim", [operand]);
}

export function checkedComparison(left: Scalar, operator: ComparisonOperator, right: Scalar): Comparison {
  if (left.type !== "unknown" && sameRepresentation(left.type, right.type)) return compare(left, operator, right);
  const common = commonType(left.type, right.type);
  if (!common) fail("undefinedFunction", `operator does not exist: ${left.type} ${operator} ${right.type}`);
  const hasUnknown = left.type === "unknown" || right.type === "unknown";
  const type = common === "unknown" ? "text" : isFloat(common) && !hasUnknown ? "double precision" : common;
  return compare(coerce(comparedWith(right, left), type), operator, coerce(comparedWith(left, right), type));
}

/** As PostgreSQL prints it, which for a boolean or a `char(n)` is not what a cast gives. */
function asShown(operand: Scalar): Scalar {
  const length = paddedLengthOf(operand);
  if (length !== undefined) return call("rpad", [operand, literal(length, "integer")]);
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
