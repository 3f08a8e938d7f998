// ORDER BY, LIMIT and OFFSET.
import type { Node, SelectStmt } from "libpg-query";
import { castTo, columnsOf, evaluateConstant, fail, limit, scalarKey, uniqueBy, unsupported } from "../algebra/index.js";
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

function bindRowCount(node: Node | undefined, scope: Scope, clause: string): number | undefined {
  if (!node) return undefined;
  const bound = castTo(bindExpression(node, nestedScope(scope, NO_NAMES, clause)), { type: "bigint" });
  if (!columnsOf(bound).isEmpty) unsupported(`a column in ${clause}`);
  const count = evaluateConstant(bound);
  if (count === null) return undefined;
  return Number(count) >= 0 ? Number(count) : fail("invalidRowCount", `${clause} must not be negative`);
}

export function bindLimit(query: BoundQuery, { limitCount, limitOffset, limitOption }: SelectStmt, scope: Scope): BoundQuery {
  if (limitOption === "LIMIT_OPTION_WITH_TIES") unsupported("FETCH ... WITH TIES");
  const [count, offset] = [bindRowCount(limitCount, scope, "LIMIT"), bindRowCount(limitOffset, scope, "OFFSET")];
  return { ...query, plan: limit(query.plan, count, query.order, offset) };
}
