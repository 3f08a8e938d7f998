// Which columns a plan yields, and which it needs from outside.
import { flatten, memoized, partition, uniqueBy } from "../../support/index.js";
import { ColumnSet } from "../column-set.js";
import { isJoinLike, keepsRightColumns, type Logical } from "../plan/logical.js";
import { definedColumnsOf, operandColumnsOf, scalarsOf, suppliedColumnsOf } from "../plan/rewrite.js";
import type { Column, Scalar } from "../scalar/scalar.js";
import { derivedProperty, type OperatorNode } from "./derive.js";

/** Of something for each input, the part for those inputs that pass all their columns on. */
function passedOn<T>(node: OperatorNode, inputs: readonly T[]): readonly T[] {
  if (isJoinLike(node)) return keepsRightColumns(node.kind) ? inputs : inputs.slice(0, 1);
  if (node.op === "with") return inputs.slice(1);
  return node.op === "filter" || node.op === "limit" || node.op === "window" || node.op === "fetch" ? inputs : [];
}

/** The output columns that do not come with a whole input. */
function ownColumns(node: OperatorNode): readonly Column[] {
  if (node.op === "extension") {
    const inputs = node.inputs.map(columnList);
    return [
      ...(node.definition.keptColumns?.(inputs, node.settings) ?? inputs.flat()),
      ...(node.definition.newColumns?.(node.settings) ?? []),
    ];
  }
  if (node.op === "project") return node.items.map((item) => item.column);
  if (node.op === "aggregate") return [...node.groupBy, ...definedColumnsOf(node)];
  return node.op === "output" ? uniqueBy(node.columns, (column) => column.id) : definedColumnsOf(node);
}

export const outputColumns = derivedProperty<ColumnSet>((node, inputs) =>
  ColumnSet.union(passedOn(node, inputs)).union(ColumnSet.of(ownColumns(node))),
);

/** The output columns, with their names and types. */
export const columnList: (plan: Logical) => readonly Column[] = derivedProperty<readonly Column[]>((node, inputs) =>
  flatten([...passedOn(node, inputs), ownColumns(node)]),
);

/** The columns that an expression reads, those that its subqueries take from outside included. */
export function columnsOf(scalar: Scalar): ColumnSet {
  if (scalar.kind === "column") return ColumnSet.of([scalar]);
  return scalar.kind === "literal" ? ColumnSet.empty : columnsRead(scalar);
}

const columnsRead = memoized((scalar: Scalar): ColumnSet => {
  const operands = columnsOfAll(scalar.args);
  return scalar.kind === "subquery" ? operands.minus(outputColumns(scalar.plan)).union(outerColumns(scalar.plan)) : operands;
});

export function columnsOfAll(scalars: readonly Scalar[]): ColumnSet {
  if (scalars.length <= 2) return scalars.reduce(withColumnsOf, ColumnSet.empty);
  // Long lists are mostly of bare columns, which need no set each.
  const [bare, others] = partition(scalars, isColumn);
  return others.reduce(withColumnsOf, ColumnSet.of(bare as Column[]));
}

const isColumn = (scalar: Scalar): boolean => scalar.kind === "column";
const withColumnsOf = (columns: ColumnSet, scalar: Scalar): ColumnSet => columns.union(columnsOf(scalar));

/** The columns that a node itself reads. */
export function usedColumns(node: Logical): ColumnSet {
  return columnsUsed(node);
}

const columnsUsed = memoized((node: Logical) => columnsOfAll(scalarsOf(node)).union(ColumnSet.of(operandColumnsOf(node))));

/** The columns that a plan takes from an enclosing query. It is correlated if there are any. */
export const outerColumns = derivedProperty<ColumnSet>((node, inputs) => {
  let unresolved = usedColumns(node);
  for (const input of node.inputs) unresolved = unresolved.minus(outputColumns(input));
  const seesLeft = node.op === "apply" || node.op === "domain-join";
  const below = seesLeft ? inputs[0].union(inputs[1].minus(outputColumns(node.inputs[0]))) : ColumnSet.union(inputs);
  return unresolved.union(below).minus(ColumnSet.of(suppliedColumnsOf(node)));
});

/** Whether an expression reads any column of a plan. */
export function refersTo(scalar: Scalar, plan: Logical): boolean {
  return scalar.kind === "column" ? outputColumns(plan).has(scalar) : columnsOf(scalar).overlaps(outputColumns(plan));
}
