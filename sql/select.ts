// One SELECT, planned in the order in which SQL defines it: FROM, WHERE, GROUP BY, HAVING, windows, list, DISTINCT.

import type { Node, SelectStmt } from "libpg-query";
import {
  type Column,
  type ColumnFactory,
  ColumnSet,
  columnsOfAll,
  distinct,
  equals,
  filter,
  isVolatile,
  type Logical,
  literal,
  numberRows,
  type Order,
  orderColumns,
  project,
  rewriteScalar,
  type Scalar,
  scalarKey,
  typed,
} from "../algebra/index.js";
import { fail, unsupported } from "../support/index.js";
import { expect } from "./ast.js";
import { ComputedColumns } from "./computed-columns.js";
import { bindExpression, bindPredicate } from "./expressions.js";
import { bindFrom } from "./from.js";
import { groupRows, ungroupedRows } from "./grouping.js";
import { bindGroupingSets } from "./grouping-sets.js";
import { bareName, bindSortItems, findResultField } from "./ordering.js";
import { type BoundQuery, type Field, nestedScope, type Scope } from "./scope.js";
import { bindSelectList } from "./select-list.js";
import type { SelectState } from "./select-state.js";
import { addWindow, inOrderOfArrival, withNumberings } from "./window-plans.js";

export function bindSelect(node: SelectStmt, outer: Scope): BoundQuery {
  if (node.intoClause) unsupported("SELECT INTO");
  const { factory } = outer.binder;
  const from = bindFrom(node.fromClause, outer);
  const where = node.whereClause ? [bindPredicate(node.whereClause, nestedScope(outer, from, "WHERE"))] : [];

  const namedWindows = (node.windowClause ?? []).map((window) => expect(window, "WindowDef"));
  const select: SelectState = {
    aggregates: new Map(),
    windows: [],
    numberings: [],
    groupings: [],
    namedWindows,
    mentions: new Map(),
  };
  const scopeOf = (clause: string): Scope => nestedScope(outer, from, clause, select);
  const list = bindSelectList(node.targetList, scopeOf("SELECT"));
  const having = node.havingClause ? [bindPredicate(node.havingClause, scopeOf("HAVING"))] : [];
  const sortItems = bindSortItems(node.sortClause, (key) => bindKey(key, list, scopeOf("ORDER BY")));
  // Plain DISTINCT is a list of one empty node.
  const distinctOn = node.distinctClause
    ?.filter((key) => Object.keys(key).length > 0)
    .map((key) => bindKey(key, list, scopeOf("DISTINCT ON")));
  const sets = bindGroupingSets(node.groupClause ?? [], node.groupDistinct ?? false, (key) =>
    bindGroupKey(key, list, nestedScope(outer, from, "GROUP BY")),
  );

  const aggregated = [...select.aggregates.values(), ...select.groupings, ...select.windows.map((window) => window.call)].map(
    (call) => call.column,
  );
  if (columnsOfAll(sets.flat()).overlaps(ColumnSet.of(aggregated)))
    fail("groupingError", "GROUP BY cannot hold an aggregate or window function");

  const filtered = withNumberings(filter(from.plan, where), select.numberings, sets, factory);
  const isGrouped = node.groupClause !== undefined || having.length + select.aggregates.size + select.groupings.length > 0;
  const grouping = isGrouped ? groupRows(filtered, sets, scopeOf("SELECT"), select) : ungroupedRows(filtered);
  const { lift, liftWhole } = grouping;
  const arrival = isGrouped ? [] : (from.order ?? []).map((key) => ({ ...key, value: key.column }));
  const windowed = select.windows.reduce(
    (input, use) => addWindow(input, inOrderOfArrival(use, arrival), grouping, factory),
    filter(grouping.plan, having.map(lift)),
  );

  const results = new ComputedColumns(windowed, factory);
  const fields = list.map(({ name, value }) => ({
    name,
    value: results.addApart(liftWhole(typed(value)), name),
    untyped: value.kind === "literal" && value.type === "unknown" ? value : undefined,
  }));
  const written = sortItems.map((item) => ({ ...item, value: liftWhole(item.value) }));
  const order = results.order(node.sortClause || distinctOn ? written : arrival);
  const distinctColumns = distinctOn?.map((key) => results.add(liftWhole(key)));
  const ties = distinctColumns?.length && !node.sortClause ? results.order(arrival) : [];
  const plan = project(windowed, results.items);
  if (!distinctColumns) return { plan, fields, order };
  if (distinctColumns.length > 0) return { plan: firstOfEach(plan, distinctColumns, order, ties, factory), fields, order };
  if (!ColumnSet.of(orderColumns(order)).isSubsetOf(ColumnSet.of(fields.map((field) => field.value)))) {
    fail("invalidColumnReference", "for SELECT DISTINCT, ORDER BY expressions must appear in the select list");
  }
  return { plan: distinct(plan), fields, order };
}

function bindKey(key: Node, list: readonly Field[], scope: Scope): Scalar {
  const value = typed(findResultField(key, list, scope)?.value ?? bindExpression(key, scope));
  // `SELECT random() ... ORDER BY random()` calls the function once a row.
  return (isVolatile(value) && list.find((field) => spellingOf(field.value) === spellingOf(value))?.value) || value;
}

function spellingOf(scalar: Scalar): string {
  return scalarKey(rewriteScalar(scalar, (part) => (part.kind === "call" ? { ...part, instance: undefined } : part)));
}

/** Unlike ORDER BY, GROUP BY prefers an input column to a result column of the same name. */
function bindGroupKey(key: Node, list: readonly Field[], scope: Scope): Scalar {
  const name = bareName(key);
  return scope.fields.some((field) => field.name === name) ? bindExpression(key, scope) : bindKey(key, list, scope);
}

/** DISTINCT ON. */
function firstOfEach(input: Logical, partitionBy: readonly Column[], order: Order, ties: Order, factory: ColumnFactory): Logical {
  const keys = ColumnSet.of(partitionBy);
  if (!orderColumns(order.slice(0, [...keys].length)).every((column) => keys.has(column))) {
    fail("invalidColumnReference", "DISTINCT ON expressions must match the first ORDER BY expressions");
  }
  const numbered = numberRows(input, partitionBy, [...order, ...ties], factory);
  return filter(numbered, [equals(numbered.call.column, literal(1, "bigint"))]);
}
