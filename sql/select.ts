// One SELECT, planned in the order in which SQL defines it: FROM, WHERE, GROUP BY, HAVING, windows, list, DISTINCT.

import type { SelectStmt } from "libpg-query";
import {
  type Column,
  type ColumnFactory,
  ColumnSet,
  distinct,
  equals,
  filter,
  type Logical,
  literal,
  numberRows,
  type Order,
  orderColumns,
  project,
} from "../algebra/index.js";
import { copyWith, fail, flatten, unsupported } from "../support/index.js";
import { ComputedColumns } from "./computed-columns.js";
import { bindFrom, type FromItem } from "./from.js";
import { groupRows, ungroupedRows } from "./grouping.js";
import type { BoundQuery, Scope } from "./scope.js";
import { asSortItems, bindClauses, type Clauses } from "./select-clauses.js";
import { splitByNeed, withSetCalls } from "./set-functions.js";
import { addWindow, inOrderOfArrival, withNumberings } from "./window-plans.js";

export function bindSelect(node: SelectStmt, outer: Scope): BoundQuery {
  if (node.intoClause) unsupported("SELECT INTO");
  const from = bindFrom(node.fromClause, outer);
  return planSelect(node, from, bindClauses(node, from, outer));
}

function planSelect(node: SelectStmt, from: FromItem, clauses: Clauses): BoundQuery {
  const { select, scope, list, where, having, sortItems, distinctOn, sets, setCalls } = clauses;
  const { factory } = scope.binder;
  const [earlyCalls, lateCalls] = splitByNeed(setCalls, flatten(sets));
  const expanded = withSetCalls(filter(from.plan, where), earlyCalls, factory).plan;
  const numbered = withNumberings(expanded, select.numberings, sets, factory);
  const isGrouped = node.groupClause !== undefined || having.length + select.aggregates.size + select.groupings.length > 0;
  const grouping = isGrouped ? groupRows(numbered, sets, scope, select) : ungroupedRows(numbered);
  const { lift, liftWhole } = grouping;
  const arrival = isGrouped ? [] : asSortItems(from.order);
  const windowed = select.windows.reduce(
    (input, use) => addWindow(input, inOrderOfArrival(use, arrival), grouping, factory),
    filter(grouping.plan, having.map(lift)),
  );
  if (lateCalls.length > 0 && distinctOn?.length) unsupported("a set-returning function with DISTINCT ON");
  const lifted = lateCalls.map((call) => ({ ...call, args: call.args.map(lift) }));
  const repeated = withSetCalls(windowed, lifted, factory);

  const results = new ComputedColumns(repeated.plan, factory);
  const fields = list.map(({ name, value, untyped }) => ({ name, value: results.addApart(liftWhole(value), name), untyped }));
  const written = sortItems.map((item) => copyWith(item, { value: liftWhole(item.value) }));
  const order = results.order(node.sortClause || distinctOn ? written : arrival);
  if (!distinctOn) {
    const produced = results.order(asSortItems([...((!isGrouped && from.arrival) || []), ...repeated.arrival]));
    const plan = project(repeated.plan, results.items);
    return { plan, fields, order: order.length > 0 && lateCalls.length > 0 ? [...order, ...produced] : order, arrival: produced };
  }
  const distinctColumns = distinctOn.map((key) => results.add(liftWhole(key)));
  const ties = distinctColumns.length > 0 && !node.sortClause ? results.order(arrival) : [];
  const plan = project(repeated.plan, results.items);
  if (distinctColumns.length > 0) return { plan: firstOfEach(plan, distinctColumns, order, ties, factory), fields, order };
  if (!ColumnSet.of(orderColumns(order)).isSubsetOf(ColumnSet.of(fields.map((field) => field.value)))) {
    fail("invalidColumnReference", "for SELECT DISTINCT, ORDER BY expressions must appear in the select list");
  }
  return { plan: distinct(plan), fields, order };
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
