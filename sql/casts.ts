import type { TypeCast, TypeName as TypeNode } from "libpg-query";
import {
  cast,
  castTo,
  declarationOf,
  elementType,
  evaluateConstant,
  isVarchar,
  literal,
  parseDatum,
  rewriteScalar,
  type Scalar,
  subexpressionsOf,
  undeclared,
} from "../algebra/index.js";
import { fail, unsupported } from "../support/index.js";
import { bindArray } from "./arrays.js";
import { bodyOf, present, unqualified } from "./ast.js";
import { bindExpression } from "./expressions.js";
import type { Domain } from "./schema.js";
import type { Scope } from "./scope.js";
import { bindType, findUserType } from "./type-names.js";

/** The parser's bits for the one field of `INTERVAL '3' DAY`. */
const INTERVAL_FIELDS = new Map([
  [4, "year"],
  [2, "month"],
  [8, "day"],
  [1024, "hour"],
  [2048, "minute"],
  [4096, "second"],
]);

export function bindCast(node: TypeCast, scope: Scope): Scalar {
  const type = present(node.typeName);
  const value = bindConversion(node, scope);
  const domain = findUserType(type, scope.binder)?.domain;
  if (domain) checkCastToDomain(value, domain, type);
  return scope.binder.keepsCasts && value.type !== "interval" ? cast(value, bindType(type, scope.binder)) : value;
}

/** A constant is checked here and now. No operator would check other values, so they are refused. */
function checkCastToDomain(value: Scalar, { notNull, checks, unchecked }: Domain, { names, arrayBounds }: TypeNode): void {
  if (!notNull && checks.length === 0 && !unchecked) return;
  const name = unqualified(names);
  const isConstant = subexpressionsOf(value).every(({ kind }) => kind === "literal" || kind === "cast");
  if (!isConstant || unchecked || arrayBounds) unsupported(`this cast to the domain ${name}, which has constraints,`);
  if (notNull && evaluateConstant(value) === null) fail("notNullViolation", `domain ${name} does not allow NULL`);
  if (checks.some((check) => evaluateConstant(withValue(check, value)) === false))
    fail("checkViolation", `the value breaks a CHECK of domain ${name}`);
}

/** A domain's CHECK, with something in the place of VALUE. */
export function withValue(check: Scalar, value: Scalar): Scalar {
  return rewriteScalar(check, (part) => (part.kind === "column" ? value : part));
}

function bindConversion({ arg, typeName }: TypeCast, scope: Scope): Scalar {
  const [type, listed] = [present(typeName), bodyOf(arg, "A_ArrayExpr")];
  const array = listed && bindType(type, scope.binder);
  if (listed && array && elementType(array.type)) return bindArray(listed, scope, array);
  const operand = bindExpression(arg, scope);
  const field =
    unqualified(type.names) === "interval" && INTERVAL_FIELDS.get(bodyOf(type.typmods?.[0], "A_Const")?.ival?.ival ?? 0);
  if (field && operand.kind === "literal" && /^\s*[+-]?\d+\s*$/.test(String(operand.value)))
    return literal(parseDatum(`${operand.value} ${field}`, "interval"), "interval");
  const target = bindType(type, scope.binder);
  if (target.type !== "text" || target.length || !declarationOf(operand)) return castTo(operand, target);
  // The value stays the same, but is no longer a `char` or a `varchar`. Only grouping sets need a cast to tell the two apart.
  return operand.kind === "column" && isVarchar(operand) && !scope.spellings ? undeclared(operand) : cast(operand, target);
}
