// Constructors that check their operands' types and add the casts that SQL leaves unsaid.
import { fail } from "../errors.js";
import { findCast } from "../values/casts.js";
import { commonType, type DeclaredType, isFloat, sameRepresentation, type TypeName, widensTo } from "../values/types.js";
import { resolveFunction } from "./functions.js";
import { type Call, type Comparison, type ComparisonOperator, cast, compare, literal, type Scalar } from "./scalar.js";

/** CAST. An untyped literal is converted at once, so that a malformed one is reported where it stands. */
export function castTo(operand: Scalar, target: DeclaredType): Scalar {
  if (operand.type === target.type && target.precision === undefined && target.length === undefined) return operand;
  const convert = findCast(operand.type, target) ?? fail("cannotCoerce", `cannot cast type ${operand.type} to ${target.type}`);
  if (operand.kind !== "literal" || operand.type !== "unknown") return cast(operand, target);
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

export function checkedComparison(left: Scalar, operator: ComparisonOperator, right: Scalar): Comparison {
  const common = commonType(left.type, right.type);
  if (!common) fail("undefinedFunction", `operator does not exist: ${left.type} ${operator} ${right.type}`);
  const hasUnknown = left.type === "unknown" || right.type === "unknown";
  const type = common === "unknown" ? "text" : isFloat(common) && !hasUnknown ? "double precision" : common;
  return compare(coerce(left, type), operator, coerce(right, type));
}

/** A call of an operator or function, such as `call("+", [a, b])`. */
export function call(name: string, operands: readonly Scalar[]): Call {
  const { parameters, result } = resolveFunction(
    name,
    operands.map((operand) => operand.type),
  );
  return {
    kind: "call",
    type: result,
    args: operands.map((operand, index) => castTo(operand, { type: parameters[index] })),
    name,
  };
}
