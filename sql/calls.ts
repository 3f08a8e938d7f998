// Calls of functions and aggregates.
import type { FuncCall } from "libpg-query";
import {
  type AggregateCall,
  aggregateCall,
  aggregateKey,
  and,
  ColumnSet,
  call,
  columnsOfAll,
  fail,
  getOrAdd,
  literal,
  type Scalar,
  scalarKey,
  TRUE,
  typed,
  unsupported,
} from "../algebra/index.js";
import { type AggregateMaker, spellAggregate } from "./aggregates.js";
import { unqualified } from "./ast.js";
import { bindExpression, bindList, bindPredicate } from "./expressions.js";
import { bindSortItems } from "./ordering.js";
import { enclosingScopes, type Scope } from "./scope.js";
import type { SelectState } from "./select-state.js";
import { bindWindow, isWindowFunction } from "./windows.js";

export function bindCall(node: FuncCall, scope: Scope): Scalar {
  const name = unqualified(node.funcname);
  if (node.agg_within_group) unsupported("WITHIN GROUP");
  if (node.func_variadic) unsupported("VARIADIC");
  if (node.over) return bindWindow(name, node, node.over, scope);
  if (isWindowFunction(name)) fail("wrongObjectType", `window function ${name} needs an OVER clause`);
  const args = argumentsOf(name, node, scope);
  const aggregated = bindAggregate(name, args, node, scope, (bound) => addAggregate(bound, scope));
  if (aggregated) return aggregated;
  const bound = name === "now" && args.length === 0 ? literal(scope.binder.now, "timestamp") : call(name, args);
  return node.agg_star || node.agg_distinct || node.agg_filter || node.agg_order
    ? fail("wrongObjectType", `${name} is not an aggregate`)
    : bound;
}

export function argumentsOf(name: string, node: FuncCall, scope: Scope): Scalar[] {
  return node.agg_star && name === "count" ? [TRUE] : bindList(node.args, scope);
}

/** Undefined if the name is no aggregate's. `add` finds each of the algebra's aggregates its place in the plan. */
export function bindAggregate(
  name: string,
  args: readonly Scalar[],
  node: FuncCall,
  scope: Scope,
  add: (call: AggregateCall) => Scalar,
): Scalar | undefined {
  const make: AggregateMaker = (known, argument, condition) => {
    const order = bindSortItems(node.agg_order, (key) => typed(bindExpression(key, scope)));
    // Of our aggregates, only string_agg has an order, which is that of its values.
    if (
      name === "string_agg" &&
      order.some(({ value, descending }) => descending || scalarKey(value) !== scalarKey(typed(args[0])))
    )
      unsupported("string_agg in any order but that of its values");
    if (node.agg_distinct && condition) unsupported(`DISTINCT in ${name}`);
    const tests = [node.agg_filter && bindPredicate(node.agg_filter, scope, "FILTER"), condition].filter(
      (test) => test !== undefined,
    );
    return add({
      ...aggregateCall(known, argument, scope.binder.factory),
      distinct: node.agg_distinct,
      filter: tests.length > 0 ? and(tests) : undefined,
    });
  };
  return spellAggregate(name, args, make);
}

function aggregateColumns({ aggregates, groupings }: SelectState): ColumnSet {
  return ColumnSet.of([...aggregates.values(), ...groupings].map((known) => known.column));
}

/** An aggregate belongs to the innermost query whose columns it reads, which may be an outer one. */
function addAggregate(bound: AggregateCall, scope: Scope): Scalar {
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
