// ORDER BY, LIMIT and OFFSET.
import type { Node, SelectStmt } from "libpg-query";
import {
  call,
  castTo,
  coalesce,
  columnsOf,
  compare,
  evaluateConstant,
  filter,
  hasParameter,
  hasSubquery,
  isNot,
  limit,
  literal,
  numberRows,
  type Scalar,
  scalarKey,
} from "../algebra/index.js";
import { fail, uniqueBy, unsupported } from "../support/index.js";
import { bodyOf, expect, present } from "./ast.js";
import { bindExpression } from "./expressions.js";
import { type BoundQuery, type Field, findField, NO_NAMES, nestedScope, type Scope } from "./scope.js";
import type { SortItem } from "./select-state.js";

export function bindSortItems(nodes: readonly Node[] | undefined, bindKey: (key: Node) => SortItem["value"]): SortItem[] {
  return (nodes ?? []).map((item) => {
    const { node, sortby_dir, sortby_nulls } = expect(item, "SortBy");
    if (sortby_dir === "SORTBY_USING") unsupported("ORDER BY ... USING");
    const descending = sortby_dir === "SORTBY_DESC";
    const nullsFirst = sortby_nulls === "SORTBY_NULLS_DEFAULT" ? descending : sortby_nulls === "SORTBY_NULLS_FIRST";
    return { value: bindKey(present(node)), descending, nullsFirst };
  });
}

export function bareName(node: Node): string | undefined {
  const fields = bodyOf(node, "ColumnRef")?.fields;
  return fields?.length === 1 ? bodyOf(fields[0], "String")?.sval : undefined;
}

/** The result column that a key of ORDER BY or GROUP BY picks by position or by name, if it does. */
export function findResultField<F extends Field>(key: Node, fields: readonly F[], scope: Scope): F | undefined {
  const constant = bodyOf(key, "A_Const");
  return scope.binder.source.at(constant?.location ?? bodyOf(key, "ColumnRef")?.location, () => {
    if (constant) {
      const position = (constant.ival ?? fail("syntaxError", `non-integer constant in ${scope.clause}`)).ival ?? 0;
      return (
        fields[position - 1] ?? fail("invalidColumnReference", `${scope.clause} position ${position} is not in the select list`)
      );
    }
    const name = bareName(key);
    const named = fields.filter((field) => field.name === name);
    return findField(
      uniqueBy(named, (field) => scalarKey(field.value)),
      name ?? "",
    );
  });
}

export function bindLimit(query: BoundQuery, { limitCount, limitOffset, limitOption }: SelectStmt, scope: Scope): BoundQuery {
  if (limitOption === "LIMIT_OPTION_WITH_TIES") unsupported("FETCH ... WITH TIES");
  if (!limitCount && !limitOffset) return query;
  const bindRowCount = (node: Node | undefined): Scalar => {
    const count = node ? bindExpression(node, nestedScope(scope, NO_NAMES, "LIMIT")) : literal(null, "bigint");
    return call("row_count", [castTo(count, { type: "bigint" })]);
  };
  const [count, offset] = [bindRowCount(limitCount), coalesce([bindRowCount(limitOffset), literal(0, "bigint")])];
  if ([count, offset].every((bound) => columnsOf(bound).isEmpty && !hasSubquery(bound) && !hasParameter(bound))) {
    const [rows, skipped] = [count, offset].map(evaluateConstant);
    return { ...query, plan: limit(query.plan, rows === null ? undefined : Number(rows), query.order, Number(skipped)) };
  }
  // A count that is known only at run time becomes a test of each row's number.
  const numbered = numberRows(query.plan, [], query.order, scope.binder.factory);
  const position = call("-", [numbered.call.column, offset]);
  const tests = [compare(position, ">", literal(0, "bigint")), isNot(compare(position, "<=", count), false)];
  return { ...query, plan: filter(numbered, tests) };
}
