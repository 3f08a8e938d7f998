// A whole query: WITH, then a SELECT, VALUES or a set operation, then ORDER BY and LIMIT.

import type { Node, SelectStmt } from "libpg-query";
import { castAmong, commonDeclaration, commonTypeOf, declarationOf, declaredAs, extend, values } from "../algebra/index.js";
import { fail, unsupported } from "../support/index.js";
import { bodyOf, expect } from "./ast.js";
import { ComputedColumns } from "./computed-columns.js";
import { bindExpression, bindList } from "./expressions.js";
import { bindLimit, bindSortItems, findResultField } from "./ordering.js";
import { type BoundQuery, NO_NAMES, nestedScope, type Scope } from "./scope.js";
import { bindSelect } from "./select.js";
import { bindSetOperation, unorderedQuery } from "./set-operations.js";
import { bindWith } from "./with.js";

export function bindQuery(node: SelectStmt, outer: Scope, bindCombined = bindSetOperation): BoundQuery {
  if (node.lockingClause) unsupported("FOR UPDATE or FOR SHARE");
  const scope = node.withClause ? bindWith(node.withClause, node, outer) : outer;
  if (!node.larg && !node.valuesLists) return bindLimit(bindSelect(node, scope), node, scope);
  const body = node.valuesLists ? bindValues(node.valuesLists, scope) : bindCombined(node, scope);
  return bindLimit(sortResult(body, node, scope), node, scope);
}

function bindValues(lists: readonly Node[], outer: Scope): BoundQuery {
  const scope = nestedScope(outer, NO_NAMES, "VALUES");
  const rows = lists.map((list) => bindList(expect(list, "List").items, scope));
  if (rows.some((row) => row.length !== rows[0].length)) fail("syntaxError", "VALUES lists must all be the same length");
  const columns = rows[0].map((_, index) => {
    const cells = rows.map((row) => row[index]);
    return declaredAs(commonDeclaration(cells), outer.binder.factory.create(`column${index + 1}`, commonTypeOf(cells, "VALUES")));
  });
  const tuples = rows.map((row) => row.map((value, at) => castAmong(value, columns[at].type, declarationOf(columns[at]))));
  return unorderedQuery(values(columns, tuples), columns);
}

/** ORDER BY on something other than a SELECT sees only the result's columns. */
function sortResult({ plan, fields }: BoundQuery, node: SelectStmt, outer: Scope): BoundQuery {
  const scope = nestedScope(outer, { relations: [], fields }, "ORDER BY");
  const items = bindSortItems(node.sortClause, (key) => {
    const value = findResultField(key, fields, scope)?.value ?? bindExpression(key, scope);
    if (node.valuesLists || bodyOf(key, "A_Const") || fields.some((field) => field.value === value)) return value;
    return fail("invalidColumnReference", "ORDER BY on a set operation takes only the names or positions of result columns");
  });
  const keys = new ComputedColumns(plan, outer.binder.factory);
  const order = keys.order(items);
  return { plan: extend(plan, keys.items), fields, order };
}
