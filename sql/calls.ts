// Calls of functions and aggregates.

import type { FuncCall } from "libpg-query";
import {
  type AggregateCall,
  aggregateCall,
  aggregateKey,
  and,
  call,
  castTo,
  isSetFunction,
  literal,
  type Scalar,
  TRUE,
  typed,
} from "../algebra/index.js";
import { copyWith, fail, getOrAdd, once, unsupported } from "../support/index.js";
import { ownerOf } from "./aggregate-owners.js";
import { type AggregateMaker, spellAggregate } from "./aggregates.js";
import { bindExpression, bindList, bindPredicate } from "./expressions.js";
import { collectedArray, joinedTexts, percentile } from "./ordered-aggregates.js";
import { bindSortItems } from "./ordering.js";
import { functionName } from "./relation-names.js";
import type { Scope } from "./scope.js";
import type { Numbering } from "./select-state.js";
import { bindSetCall } from "./set-functions.js";
import { typeNamed } from "./type-names.js";
import { bindWindow, isWindowFunction } from "./windows.js";

export function bindCall(node: FuncCall, scope: Scope): Scalar {
  const name = functionName(node);
  if (!node.agg_within_group !== !isPercentile(name))
    unsupported(node.agg_within_group ? `WITHIN GROUP for ${name}` : `${name} without WITHIN GROUP`);
  if (node.func_variadic) unsupported("VARIADIC");
  if (node.over) return bindWindow(name, node, node.over, scope);
  if (isWindowFunction(name)) fail("wrongObjectType", `window function ${name} needs an OVER clause`);
  const args = argumentsOf(name, node, scope);
  if (isSetFunction(name)) return bindSetCall(name, args, scope);
  const aggregated = bindAggregate(name, args, node, scope);
  if (aggregated) return aggregated;
  const bound = bindScalarCall(name, args, scope);
  return node.agg_star || node.agg_distinct || node.agg_filter || node.agg_order
    ? fail("wrongObjectType", `${name} is not an aggregate`)
    : bound;
}

export function argumentsOf(name: string, node: FuncCall, scope: Scope): Scalar[] {
  return node.agg_star && name === "count" ? [TRUE] : bindList(node.args, scope);
}

/** Undefined if the name is no aggregate's. For a window, `addToWindow` finds the algebra's aggregates their place. */
export function bindAggregate(
  name: string,
  args: readonly Scalar[],
  node: FuncCall,
  scope: Scope,
  addToWindow?: (call: AggregateCall) => Scalar,
): Scalar | undefined {
  const { factory } = scope.binder;
  const order = bindSortItems(node.agg_order, (key) => typed(bindExpression(key, scope)));
  const passes = node.agg_filter && bindPredicate(node.agg_filter, scope, "FILTER");
  const owner = once(() => ownerOf([...args, ...order.map(({ value }) => value), passes ?? TRUE], scope));
  const add = addToWindow ?? ((bound: AggregateCall) => getOrAdd(owner().aggregates, aggregateKey(bound), () => bound).column);
  const make: AggregateMaker = (known, argument, condition) => {
    if (node.agg_distinct && condition) unsupported(`DISTINCT in ${name}`);
    const tests = [passes, condition].filter((test) => test !== undefined);
    const filter = tests.length > 0 ? and(tests) : undefined;
    return add(copyWith(aggregateCall(known, argument, factory), { distinct: node.agg_distinct, filter }));
  };
  const number = (numbering: Numbering): Scalar => {
    if (node.agg_distinct || node.over) unsupported(`DISTINCT or OVER with this order in ${name}`);
    owner().numberings.push(numbering);
    return numbering.call.column;
  };
  const rows = { order, passes, factory, make, number };
  if (isPercentile(name)) return percentile(name, args, rows);
  if (name !== "string_agg" && name !== "array_agg") return spellAggregate(name, args, make);
  if (addToWindow) unsupported(`${name} as a window function`);
  const ordered = order.length > 0 || node.agg_distinct ? rows : { ...rows, order: owner().arrival };
  return name === "string_agg" ? joinedTexts(args, ordered) : collectedArray(args, ordered);
}

function isPercentile(name: string): boolean {
  return name === "percentile_cont" || name === "percentile_disc";
}

/** Some calls are spelled out here, since they read the clock or are casts. */
function bindScalarCall(name: string, args: readonly Scalar[], { binder }: Scope): Scalar {
  const now = literal(binder.now, "timestamptz");
  if (name === "now" && args.length === 0) return now;
  if (name === "age" && args.length === 1) return call(name, [castTo(now, { type: "date" }), args[0]]);
  const type = args.length === 1 ? typeNamed(name) : undefined;
  return type ? castTo(args[0], { type }) : call(name, args);
}
