import type { TypeCast } from "libpg-query";
import { cast, castTo, declarationOf, elementType, literal, parseDatum, type Scalar } from "../algebra/index.js";
import { bindArray } from "./arrays.js";
import { bodyOf, present, unqualified } from "./ast.js";
import { bindExpression } from "./expressions.js";
import type { Scope } from "./scope.js";
import { bindType } from "./type-names.js";

/** The parser's bits for the one field of `INTERVAL '3' DAY`. */
const INTERVAL_FIELDS = new Map([
  [4, "year"],
  [2, "month"],
  [8, "day"],
  [1024, "hour"],
  [2048, "minute"],
  [4096, "second"],
]);

export function bindCast({ arg, typeName }: TypeCast, scope: Scope): Scalar {
  const [type, listed] = [present(typeName), bodyOf(arg, "A_ArrayExpr")];
  if (listed && type.arrayBounds && elementType(bindType(type).type)) return bindArray(listed, scope, bindType(type));
  const operand = bindExpression(arg, scope);
  const field =
    unqualified(type.names) === "interval" && INTERVAL_FIELDS.get(bodyOf(type.typmods?.[0], "A_Const")?.ival?.ival ?? 0);
  if (field && operand.kind === "literal" && /^\s*[+-]?\d+\s*$/.test(String(operand.value)))
    return literal(parseDatum(`${operand.value} ${field}`, "interval"), "interval");
  const target = bindType(type);
  // The value stays the same, but is no longer a `char` or a `varchar`.
  return target.type === "text" && declarationOf(operand) ? cast(operand, target) : castTo(operand, target);
}
