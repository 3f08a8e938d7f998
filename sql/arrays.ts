// ARRAY[…], subscripts, and ANY or ALL over an array.
import type { A_ArrayExpr, A_Indirection, Node } from "libpg-query";
import {
  type ArrayDatum,
  arrayOf,
  arrayType,
  call,
  castTo,
  type DeclaredType,
  elementType,
  formatType,
  isNumber,
  isPadded,
  literal,
  refuseOpaque,
  type Scalar,
  type TypeName,
  unify,
} from "../algebra/index.js";
import { fail, unsupported } from "../support/index.js";
import { bodyOf } from "./ast.js";
import { bindExpression } from "./expressions.js";
import type { Scope } from "./scope.js";

/** ARRAY[…] of values that have one type. */
export function arrayFrom(items: readonly Scalar[], type: TypeName): Scalar {
  refuseOpaque([type], "ARRAY");
  // An element keeps no padding, so it would be shown otherwise than in PostgreSQL.
  if (items.some(isPadded)) unsupported("an array of char(n), unless that is cast to text,");
  const isConstant = !elementType(type) && items.every((item) => item.kind === "literal");
  return isConstant ? literal(arrayOf(items.map((item) => item.value)), arrayType(type)) : call("array", items);
}

/** In `ARRAY[…]::type[]`, each item is cast on its own, so they need no type in common. */
export function bindArrayItems({ elements = [] }: A_ArrayExpr, scope: Scope, target?: DeclaredType): Scalar[] {
  const items = elements.map((node) =>
    "A_ArrayExpr" in node ? bindArray(node.A_ArrayExpr, scope, target) : bindExpression(node, scope),
  );
  const element = target && elementType(target.type);
  if (element) return items.map((item) => castTo(item, elementType(item.type) ? target : { ...target, type: element }));
  return items.length > 0 ? unify(items, "ARRAY") : fail("indeterminateDatatype", "cannot determine type of empty array");
}

export function bindArray(node: A_ArrayExpr, scope: Scope, target?: DeclaredType): Scalar {
  const items = bindArrayItems(node, scope, target);
  return items.length === 0 && target ? literal(arrayOf([]), target.type) : arrayFrom(items, items[0].type);
}

/** The elements of an array, if they are written out. */
export function listedElements(array: Scalar): readonly Scalar[] | undefined {
  const element = elementType(array.type);
  if (!element) return undefined;
  if (array.kind === "literal") return (array.value as ArrayDatum | null)?.items.map((item) => literal(item, element));
  if (array.kind === "cast")
    return listedElements(array.args[0])?.map((item) => castTo(item, { ...array.target, type: element }));
  return array.kind === "call" && array.name === "array" && array.args[0].type === element ? array.args : undefined;
}

export function bindSubscripts({ arg, indirection = [] }: A_Indirection, scope: Scope): Scalar {
  const array = bindExpression(arg, scope);
  refuseOpaque([array.type], "a subscript or a field selection");
  const subscripts = indirection.map((node) => bodyOf(node, "A_Indices") ?? unsupported("a field selection"));
  if (!elementType(array.type)) fail("datatypeMismatch", `cannot subscript type ${formatType(array)}, which is not an array`);
  const position = (node: Node | undefined, otherwise = 1): Scalar => {
    const value = node ? bindExpression(node, scope) : literal(otherwise, "integer");
    if (!isNumber(value.type) && value.type !== "unknown") fail("datatypeMismatch", "array subscript must have type integer");
    return castTo(value, { type: "integer" });
  };
  if (!subscripts.some(({ is_slice }) => is_slice))
    return call("array_element", [array, ...subscripts.map(({ uidx }) => position(uidx))]);
  if (subscripts.length > 1) unsupported("a slice of more than one dimension");
  return call("array_slice", [array, position(subscripts[0].lidx), position(subscripts[0].uidx, 2 ** 31 - 1)]);
}
