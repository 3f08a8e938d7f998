// Calls of functions, aggregates and window functions.
import type { FuncCall, WindowDef } from "libpg-query";
import {
  type AggregateCall,
  type AggregateName,
  aggregateCall,
  aggregateKey,
  ColumnSet,
  call,
  columnsOfAll,
  fail,
  getOrAdd,
  isAggregateName,
  type RankingName,
  type Scalar,
  TRUE,
  typed,
  unsupported,
} from "../algebra/index.js";
import { unqualified } from "./ast.js";
import { bindExpression, bindList, bindPredicate } from "./expressions.js";
import { bindSortItems } from "./ordering.js";
import { enclosingScopes, type Scope } from "./scope.js";
import type { SelectState } from "./select-state.js";

/** The parser's flag for a frame that was written out. */
const FRAME_IS_EXPLICIT = 1;

function isRanking(name: string): name is RankingName {
  return name === "row_number" || name === "rank" || name === "dense_rank";
}

export function bindCall(node: FuncCall, scope: Scope): Scalar {
  const name = unqualified(node.funcname);
  if (node.agg_order) unsupported("ORDER BY inside an aggregate");
  if (node.over) return bindWindowCall(name, node, node.over, scope);
  if (isAggregateName(name)) return bindAggregate(name, node, scope);
  if (isRanking(name)) fail("wrongObjectType", `window function ${name} needs an OVER clause`);
  const bound = call(name, bindList(node.args, scope));
  return node.agg_star || node.agg_distinct || node.agg_filter ? fail("wrongObjectType", `${name} is not an aggregate`) : bound;
}

function bindAggregateCall(name: AggregateName, node: FuncCall, scope: Scope): AggregateCall {
  const args = node.agg_star && name === "count" ? [TRUE] : bindList(node.args, scope);
  if (args.length !== 1) fail("undefinedFunction", `${name} takes one argument`);
  const filter = node.agg_filter && bindPredicate(node.agg_filter, scope, "FILTER");
  return { ...aggregateCall(name, typed(args[0]), scope.binder.factory), distinct: node.agg_distinct, filter };
}

function aggregateColumns({ aggregates }: SelectState): ColumnSet {
  return ColumnSet.of([...aggregates.values()].map((known) => known.column));
}

/** An aggregate belongs to the innermost query whose columns it reads, which may be an outer one. */
function bindAggregate(name: AggregateName, node: FuncCall, scope: Scope): Scalar {
  const bound = bindAggregateCall(name, node, scope);
  const reads = columnsOfAll([bound.argument, bound.filter ?? TRUE]);
  const supplies = ({ relations, fields, select }: Scope): boolean =>
    (select !== undefined && reads.overlaps(aggregateColumns(select))) ||
    [...relations, { fields }].some((names) => names.fields.some(({ value }) => value.kind === "column" && reads.has(value)));
  const { select, clause } = enclosingScopes(scope).find(supplies) ?? scope;
  if (!select) return fail("groupingError", `aggregate functions are not allowed in ${clause}`);
  if (reads.overlaps(aggregateColumns(select))) fail("groupingError", "aggregate function calls cannot be nested");
  if (select.windows.some((window) => reads.has(window.call.column)))
    fail("groupingError", "an aggregate cannot hold a window function");
  return getOrAdd(select.aggregates, aggregateKey(bound), () => bound).column;
}

function resolveWindow(over: WindowDef, name: string | undefined, select: SelectState): WindowDef {
  if ((over.frameOptions ?? 0) & FRAME_IS_EXPLICIT) unsupported("a window frame");
  if (name === undefined) return over;
  const position = select.namedWindows.findIndex((window) => window.name === name);
  const named = select.namedWindows[position] ?? fail("undefinedObject", `window "${name}" does not exist`);
  return { ...resolveWindow(named, named.refname, { ...select, namedWindows: select.namedWindows.slice(0, position) }), ...over };
}

function bindWindowCall(name: string, node: FuncCall, over: WindowDef, scope: Scope): Scalar {
  const { select, clause, binder } = scope;
  if (!select || clause === "HAVING") return fail("windowingError", `window functions are not allowed in ${clause}`);
  const { partitionClause, orderClause } = resolveWindow(over, over.name ?? over.refname, select);
  const known = select.windows.length;
  const partitionBy = bindList(partitionClause, scope).map(typed);
  const order = bindSortItems(orderClause, (key) => typed(bindExpression(key, scope)));
  if (!isRanking(name) && !isAggregateName(name)) return unsupported(`window function ${name}`);
  if (node.agg_distinct) unsupported("DISTINCT in a window function");
  const bound = isRanking(name) ? { name, column: binder.factory.create(name, "bigint") } : bindAggregateCall(name, node, scope);
  if (select.windows.length > known) fail("windowingError", "window function calls cannot be nested");
  select.windows.push({ call: bound, partitionBy, order });
  return bound.column;
}
