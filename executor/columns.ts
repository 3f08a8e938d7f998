import { type Column, ColumnSet, isPhysicalJoin, type PhysicalPlan } from "../algebra/index.js";
import { foldTree } from "../support/index.js";

const known = new WeakMap<PhysicalPlan, ColumnSet>();

/** The columns that a plan's batches have. */
export function producedColumns(plan: PhysicalPlan): ColumnSet {
  return foldTree(plan, (node) => node.inputs, combine, known);
}

function combine(node: PhysicalPlan, inputs: readonly ColumnSet[]): ColumnSet {
  const adding = (columns: readonly Column[]): ColumnSet => inputs[0].union(ColumnSet.of(columns));
  if (isPhysicalJoin(node)) {
    const kept = node.kind.startsWith("right-") ? inputs[1] : inputs[0];
    if (node.mark) return kept.union(ColumnSet.of([node.mark.column]));
    return /semi|anti/.test(node.kind) ? kept : ColumnSet.union(inputs);
  }
  if (node.op === "with") return inputs[1];
  if (node.op === "fetch") return adding(node.columns);
  if ("columns" in node) return ColumnSet.of("rowId" in node && node.rowId ? [...node.columns, node.rowId] : node.columns);
  if (node.op === "project") return ColumnSet.of(node.items.map((item) => item.column));
  if ("groupBy" in node) return ColumnSet.of([...node.groupBy, ...node.aggregates.map((call) => call.column)]);
  return adding(node.op === "window" ? [node.call.column] : []);
}
