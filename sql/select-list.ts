import type { Node } from "libpg-query";
import { fail } from "../support/index.js";
import { bodyOf, expect, names, unqualified } from "./ast.js";
import { bindExpression } from "./expressions.js";
import { type Field, resolveRelation, type Scope } from "./scope.js";

export function bindSelectList(targets: readonly Node[] | undefined, scope: Scope): Field[] {
  const fields: Field[] = [];
  for (const target of targets ?? []) {
    const { name, val, location } = expect(target, "ResTarget");
    const path = bodyOf(val, "ColumnRef")?.fields ?? [];
    if (path.some((part) => "A_Star" in part))
      fields.push(...scope.binder.source.at(location, () => expandStar(names(path.slice(0, -1)), scope)));
    else fields.push({ name: name ?? impliedName(val) ?? fallbackName(val), value: bindExpression(val, scope) });
  }
  return fields;
}

function expandStar(path: readonly string[], scope: Scope): readonly Field[] {
  const [qualifier, namespace] = [...path].reverse();
  if (qualifier !== undefined) return resolveRelation(scope, qualifier, namespace).fields;
  return scope.fields.length + scope.relations.length > 0 ? scope.fields : fail("syntaxError", "SELECT * needs a FROM clause");
}

/** The name that PostgreSQL gives a result column without AS. */
function impliedName(node: Node | undefined): string | undefined {
  if (!node) return undefined;
  if ("ColumnRef" in node) return bodyOf(node.ColumnRef.fields?.at(-1), "String")?.sval;
  if ("FuncCall" in node) return unqualified(node.FuncCall.funcname);
  if ("TypeCast" in node) return impliedName(node.TypeCast.arg);
  if ("CaseExpr" in node) return impliedName(node.CaseExpr.defresult);
  if ("A_ArrayExpr" in node) return "array";
  if ("A_Indirection" in node) return impliedName(node.A_Indirection.arg);
  if ("RowExpr" in node) return "row";
  if ("GroupingFunc" in node) return "grouping";
  if ("SQLValueFunction" in node) return node.SQLValueFunction.op?.replace(/^SVFOP_|_N$/g, "").toLowerCase();
  if ("CoalesceExpr" in node) return "coalesce";
  if ("MinMaxExpr" in node) return node.MinMaxExpr.op === "IS_LEAST" ? "least" : "greatest";
  if ("A_Expr" in node) return node.A_Expr.kind === "AEXPR_NULLIF" ? "nullif" : undefined;
  const link = bodyOf(node, "SubLink");
  if (link?.subLinkType !== "EXPR_SUBLINK") return /^(EXISTS|ARRAY)/.exec(link?.subLinkType ?? "")?.[0].toLowerCase();
  const first = bodyOf(bodyOf(link.subselect, "SelectStmt")?.targetList?.[0], "ResTarget");
  return first?.name ?? impliedName(first?.val) ?? fallbackName(first?.val);
}

function fallbackName(node: Node | undefined): string {
  const cast = bodyOf(node, "TypeCast");
  return cast ? unqualified(cast.typeName?.names) : bodyOf(node, "CaseExpr") ? "case" : "?column?";
}
