// Reading and replacing the parts of a logical node, whatever its operator.

import { copyWith, flatMap, foldTree, mapSame, nodesOf } from "../../support/index.js";
import { partsOf } from "../properties/derive.js";
import { ColumnFactory } from "../scalar/column-factory.js";
import { hasSubquery, rewriteScalar, subexpressionsOf } from "../scalar/rewrite.js";
import { type Column, conjunctsOf, type Scalar } from "../scalar/scalar.js";
import type { AggregateCall, Logical } from "./logical.js";
import { type Order, orderColumns } from "./order.js";
import { mapSettings, scalarsIn } from "./settings.js";

/** The node over other inputs, or the node itself if they are the same. */
export function withInputs<T extends Logical>(node: T, inputs: readonly Logical[]): T {
  for (let at = 0; at < inputs.length; at++) if (inputs[at] !== node.inputs[at]) return copyWith(node, { inputs });
  return node;
}

/** Rebuilds a plan from the leaves up. */
export function rewritePlan(plan: Logical, change: (node: Logical) => Logical): Logical {
  return foldTree<Logical, Logical>(
    plan,
    (node) => node.inputs,
    (node, inputs) => change(withInputs(node, inputs)),
  );
}

function callScalars({ argument, filter }: AggregateCall): Scalar[] {
  return filter ? [argument, filter] : [argument];
}

/** The expressions that a node evaluates. */
export function scalarsOf(node: Logical): readonly Scalar[] {
  switch (node.op) {
    case "values":
      return flatMap(node.tuples, (tuple) => tuple);
    case "filter":
      return node.predicates;
    case "project":
      return node.items.map((item) => item.value);
    case "join":
    case "apply":
    case "domain-join":
      return node.mark ? [...node.on, node.mark.test] : node.on;
    case "aggregate":
      return flatMap(node.aggregates, callScalars);
    case "window":
      return "argument" in node.call ? callScalars(node.call) : node.call.args;
    case "extension":
      return scalarsIn(node.settings).filter(({ kind }) => kind !== "column");
    default:
      return [];
  }
}

/** The columns that a node names outside its expressions: to group, sort or pass on. */
export function operandColumnsOf(node: Logical): readonly Column[] {
  switch (node.op) {
    case "fetch":
      return [node.rowId];
    case "aggregate":
      return node.groupBy;
    case "window":
      return [...node.partitionBy, ...orderColumns(node.order)];
    case "set-operation":
      return flatMap(node.inputColumns, (columns) => columns);
    case "limit":
      return orderColumns(node.order);
    case "output":
      return [...node.columns, ...orderColumns(node.order)];
    case "with":
    case "domain":
    case "domain-join":
      return node.sources;
    case "extension": {
      const own = definedColumnsOf(node);
      return scalarsIn(node.settings).flatMap((part) =>
        part.kind === "column" && !own.some(({ id }) => id === part.id) ? [part] : [],
      );
    }
    default:
      return [];
  }
}

/** The columns that a user's operator gives values for its own inputs to read. */
export function suppliedColumnsOf(node: Logical): readonly Column[] {
  return (node.op === "extension" && node.definition.suppliedColumns?.(node.settings)) || [];
}

/** The columns to which a node gives birth. */
export function definedColumnsOf(node: Logical): readonly Column[] {
  switch (node.op) {
    case "scan":
      return node.rowId ? [...node.columns, node.rowId] : node.columns;
    case "fetch":
    case "values":
    case "domain":
    case "with-scan":
    case "set-operation":
      return node.columns;
    case "project":
      return node.items
        .filter(({ column, value }) => value.kind !== "column" || value.id !== column.id)
        .map((item) => item.column);
    case "join":
    case "apply":
    case "domain-join":
      return node.mark ? [node.mark.column] : [];
    case "aggregate":
      return node.aggregates.map((call) => call.column);
    case "window":
      return [node.call.column];
    case "extension":
      return [...(node.definition.newColumns?.(node.settings) ?? []), ...suppliedColumnsOf(node)];
    default:
      return [];
  }
}

/** The node with each of its expressions changed, or the node itself if none changes. */
export function mapScalars<T extends Logical>(node: T, change: (scalar: Scalar) => Scalar): T {
  const before = scalarsOf(node);
  const after = mapSame(before, change);
  if (after === before) return node;
  const changed = new Map(before.map((scalar, index) => [scalar, after[index]]));
  return mapParts(
    node,
    (scalar) => changed.get(scalar) ?? scalar,
    (column) => column,
  ) as T;
}

function mapParts(node: Logical, scalar: (scalar: Scalar) => Scalar, column: (column: Column) => Column): Logical {
  const conjuncts = (predicates: readonly Scalar[]): Scalar[] =>
    flatMap(predicates, (predicate) => conjunctsOf(scalar(predicate)));
  const order = (keys: Order): Order => keys.map((key) => ({ ...key, column: column(key.column) }));
  const aggregated = (call: AggregateCall): AggregateCall =>
    copyWith(call, { column: column(call.column), argument: scalar(call.argument), filter: call.filter && scalar(call.filter) });
  switch (node.op) {
    case "scan":
      return copyWith(node, { columns: node.columns.map(column), rowId: node.rowId && column(node.rowId) });
    case "fetch":
      return copyWith(node, { columns: node.columns.map(column), rowId: column(node.rowId) });
    case "values":
      return copyWith(node, { columns: node.columns.map(column), tuples: node.tuples.map((tuple) => tuple.map(scalar)) });
    case "filter":
      return copyWith(node, { predicates: conjuncts(node.predicates) });
    case "project":
      return copyWith(node, { items: node.items.map((item) => ({ column: column(item.column), value: scalar(item.value) })) });
    case "join":
    case "apply":
    case "domain-join": {
      const mark = node.mark && { column: column(node.mark.column), test: scalar(node.mark.test) };
      const joined = copyWith(node, { on: conjuncts(node.on), mark });
      return joined.op === "domain-join" ? copyWith(joined, { sources: joined.sources.map(column) }) : joined;
    }
    case "with":
      return copyWith(node, { sources: node.sources.map(column) });
    case "with-scan":
    case "domain":
      return copyWith(node, { sources: node.sources.map(column), columns: node.columns.map(column) });
    case "aggregate":
      return copyWith(node, { groupBy: node.groupBy.map(column), aggregates: node.aggregates.map(aggregated) });
    case "window": {
      const call =
        "argument" in node.call
          ? aggregated(node.call)
          : { ...node.call, column: column(node.call.column), args: node.call.args.map(scalar) };
      return copyWith(node, { partitionBy: node.partitionBy.map(column), order: order(node.order), call });
    }
    case "set-operation":
      return copyWith(node, {
        columns: node.columns.map(column),
        inputColumns: node.inputColumns.map((columns) => columns.map(column)),
      });
    case "limit":
      return copyWith(node, { order: order(node.order) });
    case "output":
      return copyWith(node, { columns: node.columns.map(column), order: order(node.order) });
    case "extension":
      return copyWith(node, {
        settings: mapSettings(node.settings, (part) => (part.kind === "column" ? column(part) : scalar(part))),
      });
    case "group":
    case "multi-join":
      return node;
  }
}

/** The plan with every memo group and multi-join replaced by one of the plans that it stands for. */
export function concretePlan(plan: Logical): Logical {
  return foldTree(plan, partsOf, concreteNode);
}

/** The same for several plans, which go on sharing their common parts. */
export function concretePlans(plans: readonly Logical[]): Logical[] {
  const known = new Map<Logical, Logical>();
  return plans.map((plan) => foldTree(plan, partsOf, concreteNode, known));
}

function concreteNode(node: Logical, parts: Logical[]): Logical {
  return node.op === "group" || node.op === "multi-join" ? parts[0] : withInputs(node, parts);
}

/** The plan with some of its sub-plans replaced by others. */
export function withReplaced(plan: Logical, before: readonly Logical[], after: readonly Logical[]): Logical {
  return foldTree<Logical, Logical>(
    plan,
    (node) => node.inputs,
    withInputs,
    new Map(before.map((part, at) => [part, after[at]])),
  );
}

export type Renaming = ReadonlyMap<number, Column>;

export function renaming(from: readonly Column[], to: readonly Column[]): Renaming {
  return new Map(from.map((column, index) => [column.id, to[index]]));
}

/** Replaces columns in one node and its subqueries, but not in its inputs. */
export function renameInNode<T extends Logical>(node: T, names: Renaming): T {
  return mapParts(
    node,
    (scalar) => renameInScalar(scalar, names),
    (column) => names.get(column.id) ?? column,
  ) as T;
}

export function renameInPlan(plan: Logical, names: Renaming): Logical {
  return rewritePlan(concretePlan(plan), (node) => renameInNode(node, names));
}

export function renameInScalar(scalar: Scalar, names: Renaming): Scalar {
  return rewriteScalar(scalar, (part) => {
    if (part.kind === "column") return names.get(part.id) ?? part;
    return part.kind === "subquery" ? { ...part, plan: renameInPlan(part.plan, names) } : part;
  });
}

/** Every node of a plan and of the subqueries in its expressions. */
export function nodesWithSubqueries(plan: Logical): Logical[] {
  const nodes = nodesOf(plan);
  for (const node of nodes) {
    for (const scalar of scalarsOf(node)) {
      if (!hasSubquery(scalar)) continue;
      for (const part of subexpressionsOf(scalar))
        if (part.kind === "subquery") for (const inner of nodesOf(part.plan)) nodes.push(inner);
    }
  }
  return nodes;
}

/** A copy whose columns all have new ids, so that it can stand in one query beside the original. */
export function copyPlan(plan: Logical, factory: ColumnFactory): { plan: Logical; names: Renaming } {
  const columns = flatMap(nodesWithSubqueries(concretePlan(plan)), definedColumnsOf);
  const names = renaming(
    columns,
    columns.map((column) => factory.copy(column)),
  );
  return { plan: withFreshLabels(renameInPlan(plan, names), factory), names };
}

/** New numbers for the WITH queries and domains that a copy defines, so that its leaves do not read the original's. */
export function withFreshLabels(plan: Logical, factory: ColumnFactory): Logical {
  const [queries, domains] = [new Map<number, number>(), new Map<number, number>()];
  for (const node of nodesOf(plan)) {
    if (node.op === "with") queries.set(node.id, factory.create(node.name, "unknown").id);
    if (node.op === "domain-join") domains.set(node.domain, factory.create("domain", "unknown").id);
  }
  if (queries.size + domains.size === 0) return plan;
  return rewritePlan(plan, (node) => {
    if (node.op === "with" || node.op === "with-scan") return { ...node, id: queries.get(node.id) ?? node.id };
    return "domain" in node ? { ...node, domain: domains.get(node.domain) ?? node.domain } : node;
  });
}

/** A factory of ids that the plan does not use. */
export function factoryAfter(plan: Logical): ColumnFactory {
  let next = 0;
  for (const node of nodesWithSubqueries(plan)) {
    for (const { id } of definedColumnsOf(node)) next = Math.max(next, id + 1);
    if (node.op === "with") next = Math.max(next, node.id + 1);
  }
  return new ColumnFactory(next);
}
