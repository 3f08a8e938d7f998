import { type Column, ColumnSet, foldTree, isPhysicalJoin, type PhysicalPlan } from "../algebra/index.js";

const known = new WeakMap<PhysicalPlan, ColumnSet>();

/** The columns that a plan's batches have. */
export function producedColumns(plan: PhysicalPlan): ColumnSet {
  return foldTree(plan, (node) => node.inputs, combine, known);
}

function combine(node: PhysicalPlan, inputs: readonly ColumnSet[]): ColumnSet {
  const adding = (columns: readonly Column[]): ColumnSet => inputs[0].union(ColumnSet.of(columns));
  if (isPhysicalJoin(node)) {
    if (node.mark) return adding([node.mark.column]);
    if (node.kind === "semi" || node.kind === "anti") return inputs[0];
    return node.kind === "right-semi" || node.kind === "right-anti" ? inputs[1] : ColumnSet.union(inputs);
  }
  if ("columns" in node) return ColumnSet.of(node.columns);
  if (node.op === "project") return ColumnSet.of(node.items.map((item) => item.column));
  if (node.op === "hash-aggregate") return ColumnSet.of([...node.groupBy, ...node.aggregates.map((call) => call.column)]);
  return adding(node.op === "window" ? [node.call.column] : []);
}
