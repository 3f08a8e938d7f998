// One SELECT, planned in the order in which SQL defines it: FROM, WHERE, GROUP BY, HAVING, windows, list, DISTINCT.

import type { Node, SelectStmt } from "libpg-query";
import {
  type Column,
  type ColumnFactory,
  ColumnSet,
  columnsOfAll,
  distinct,
  equals,
  extend,
  fail,
  filter,
  type Logical,
  literal,
  mapScalars,
  numberRows,
  type Order,
  orderColumns,
  project,
  type Scalar,
  typed,
  unsupported,
  type Window,
} from "../algebra/index.js";
import { expect } from "./ast.js";
import { ComputedColumns } from "./computed-columns.js";
import { bindExpression, bindPredicate } from "./expressions.js";
import { bindFrom } from "./from.js";
import { type Grouping, groupRows } from "./grouping.js";
import { bindGroupingSets } from "./grouping-sets.js";
import { bareName, bindSortItems, findResultField } from "./ordering.js";
import { type BoundQuery, type Field, nestedScope, type Scope } from "./scope.js";
import { bindSelectList } from "./select-list.js";
import type { SelectState, WindowUse } from "./select-state.js";

export function bindSelect(node: SelectStmt, outer: Scope): BoundQuery {
  if (node.intoClause) unsupported("SELECT INTO");
  const { factory } = outer.binder;
  const from = bindFrom(node.fromClause, outer);
  const where = node.whereClause ? [bindPredicate(node.whereClause, nestedScope(outer, from, "WHERE"))] : [];

  const namedWindows = (node.windowClause ?? []).map((window) => expect(window, "WindowDef"));
  const select: SelectState = { aggregates: new Map(), windows: [], groupings: [], namedWindows, mentions: new Map() };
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

  const filtered = filter(from.plan, where);
  const isGrouped = node.groupClause !== undefined || having.length + select.aggregates.size + select.groupings.length > 0;
  const { plan: grouped, lift }: Grouping = isGrouped
    ? groupRows(filtered, sets, scopeOf("SELECT"), select)
    : { plan: filtered, lift: (scalar) => scalar };
  const windowed = select.windows.reduce(
    (input, call) => addWindow(input, call, lift, factory),
    filter(grouped, having.map(lift)),
  );

  const results = new ComputedColumns(windowed, factory);
  const fields = list.map(({ name, value }) => ({
    name,
    value: results.add(lift(typed(value)), name),
    untyped: value.kind === "literal" && value.type === "unknown" ? value : undefined,
  }));
  const inherited = isGrouped || distinctOn ? [] : (from.order ?? []).map((key) => ({ ...key, value: key.column }));
  const order = results.order(node.sortClause ? sortItems.map((item) => ({ ...item, value: lift(item.value) })) : inherited);
  const distinctColumns = distinctOn?.map((key) => results.add(lift(key)));
  const plan = project(windowed, results.items);
  if (!distinctColumns) return { plan, fields, order };
  if (distinctColumns.length > 0) return { plan: firstOfEach(plan, distinctColumns, order, factory), fields, order };
  if (!ColumnSet.of(orderColumns(order)).isSubsetOf(ColumnSet.of(fields.map((field) => field.value)))) {
    fail("invalidColumnReference", "for SELECT DISTINCT, ORDER BY expressions must appear in the select list");
  }
  return { plan: distinct(plan), fields, order };
}

function bindKey(key: Node, list: readonly Field[], scope: Scope): Scalar {
  return typed(findResultField(key, list, scope)?.value ?? bindExpression(key, scope));
}

/** Unlike ORDER BY, GROUP BY prefers an input column to a result column of the same name. */
function bindGroupKey(key: Node, list: readonly Field[], scope: Scope): Scalar {
  const name = bareName(key);
  return scope.fields.some((field) => field.name === name) ? bindExpression(key, scope) : bindKey(key, list, scope);
}

function addWindow(
  input: Logical,
  { call, frame, partitionBy, order }: WindowUse,
  lift: Grouping["lift"],
  factory: ColumnFactory,
): Logical {
  const keys = new ComputedColumns(input, factory);
  const settings = {
    partitionBy: partitionBy.map((key) => keys.add(lift(key))),
    order: keys.order(order.map((item) => ({ ...item, value: lift(item.value) }))),
  };
  return mapScalars<Window>({ op: "window", inputs: [extend(input, keys.items)], ...settings, call, frame }, lift);
}

/** DISTINCT ON. */
function firstOfEach(input: Logical, partitionBy: readonly Column[], order: Order, factory: ColumnFactory): Logical {
  const keys = ColumnSet.of(partitionBy);
  if (!orderColumns(order.slice(0, [...keys].length)).every((column) => keys.has(column))) {
    fail("invalidColumnReference", "DISTINCT ON expressions must match the first ORDER BY expressions");
  }
  const numbered = numberRows(input, partitionBy, order, factory);
  return filter(numbered, [equals(numbered.call.column, literal(1, "bigint"))]);
}
