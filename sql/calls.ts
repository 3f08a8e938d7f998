// Calls of functions and aggregates.

import type { FuncCall } from "libpg-query";
import {
  type AggregateCall,
  aggregateCall,
  aggregateKey,
  and,
  ColumnSet,
  call,
  castTo,
  columnsOfAll,
  literal,
  type Scalar,
  TRUE,
  typed,
} from "../algebra/index.js";
import { fail, getOrAdd, unsupported } from "../support/index.js";
import { type AggregateMaker, spellAggregate } from "./aggregates.js";
import { unqualified } from "./ast.js";
import { bindExpression, bindList, bindPredicate } from "./expressions.js";
import { joinedTexts, percentile } from "./ordered-aggregates.js";
import { bindSortItems } from "./ordering.js";
import { enclosingScopes, type Scope } from "./scope.js";
import type { Numbering, SelectState } from "./select-state.js";
import { typeNamed } from "./type-names.js";
import { bindWindow, isWindowFunction } from "./windows.js";

export function bindCall(node: FuncCall, scope: Scope): Scalar {
  const name = unqualified(node.funcname);
  if (!node.agg_within_group !== !isPercentile(name))
    unsupported(node.agg_within_group ? `WITHIN GROUP for ${name}` : `${name} without WITHIN GROUP`);
  if (node.func_variadic) unsupported("VARIADIC");
  if (node.over) return bindWindow(name, node, node.over, scope);
  if (isWindowFunction(name)) fail("wrongObjectType", `window function ${name} needs an OVER clause`);
  const args = argumentsOf(name, node, scope);
  const aggregated = bindAggregate(name, args, node, scope, (bound) => addAggregate(bound, scope));
  if (aggregated) return aggregated;
  const bound = bindScalarCall(name, args, scope);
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
  const { factory } = scope.binder;
  const order = bindSortItems(node.agg_order, (key) => typed(bindExpression(key, scope)));
  const passes = node.agg_filter && bindPredicate(node.agg_filter, scope, "FILTER");
  const make: AggregateMaker = (known, argument, condition) => {
    if (node.agg_distinct && condition) unsupported(`DISTINCT in ${name}`);
    const tests = [passes, condition].filter((test) => test !== undefined);
    return add({
      ...aggregateCall(known, argument, factory),
      distinct: node.agg_distinct,
      filter: tests.length > 0 ? and(tests) : undefined,
    });
  };
  const number = (numbering: Numbering): Scalar => {
    if (node.agg_distinct || node.over) unsupported(`DISTINCT or OVER with this order in ${name}`);
    const select = ownerOf(columnsOfAll([...args, ...order.map(({ value }) => value)]), scope);
    if (select !== scope.select) unsupported(`an ordered ${name} of an outer query's columns`);
    select.numberings.push(numbering);
    return numbering.call.column;
  };
  const rows = { order, passes, factory, make, number };
  if (isPercentile(name)) return percentile(name, args, rows);
  return name === "string_agg" ? joinedTexts(args, rows) : spellAggregate(name, args, make);
}

function isPercentile(name: string): boolean {
  return name === "percentile_cont" || name === "percentile_disc";
}

function aggregateColumns({ aggregates, groupings }: SelectState): ColumnSet {
  return ColumnSet.of([...aggregates.values(), ...groupings].map((known) => known.column));
}

/** An aggregate belongs to the innermost query whose columns it reads, which may be an outer one. */
function ownerOf(reads: ColumnSet, scope: Scope): SelectState {
  const supplies = ({ relations, fields, select }: Scope): boolean =>
    (select !== undefined && reads.overlaps(aggregateColumns(select))) ||
    [...relations, { fields }].some((names) => names.fields.some(({ value }) => value.kind === "column" && reads.has(value)));
  const { select, clause } = enclosingScopes(scope).find(supplies) ?? scope;
  if (!select) return fail("groupingError", `aggregate functions are not allowed in ${clause}`);
  if (reads.overlaps(aggregateColumns(select))) fail("groupingError", "aggregate function calls cannot be nested");
  if (select.windows.some((window) => reads.has(window.call.column)))
    fail("groupingError", "an aggregate cannot hold a window function");
  return select;
}

function addAggregate(bound: AggregateCall, scope: Scope): Scalar {
  const { aggregates } = ownerOf(columnsOfAll([bound.argument, bound.filter ?? TRUE]), scope);
  return getOrAdd(aggregates, aggregateKey(bound), () => bound).column;
}

/** Some calls are spelled out here, since they read the clock or are casts. */
function bindScalarCall(name: string, args: readonly Scalar[], { binder }: Scope): Scalar {
  const now = literal(binder.now, "timestamptz");
  if (name === "now" && args.length === 0) return now;
  if (name === "age" && args.length === 1) return call(name, [castTo(now, { type: "date" }), args[0]]);
  const type = args.length === 1 ? typeNamed(name) : undefined;
  return type ? castTo(args[0], { type }) : call(name, args);
}
