import { formatDatum, type Literal, type PhysicalPlan } from "../../algebra/index.js";
import { nodesOf } from "../../support/index.js";
import { savedCustom } from "./custom.js";

/** A plan as JSON, for `Database.loadPlan`. Its operators are a flat list, root first, and name their inputs by position. */
export function planToJson(plan: PhysicalPlan): string {
  const nodes = nodesOf(plan);
  let next = 1;
  const flat = nodes.map((node) => ({
    ...(node.op === "custom" ? savedCustom(node) : node),
    inputs: node.inputs.map(() => next++),
  }));
  const spell = (_: string, part: Literal | null): unknown =>
    part?.kind === "literal" && part.value !== null ? { ...part, value: formatDatum(part.value, part.type) } : part;
  return `{"version":1,"operators":[\n${flat.map((node) => JSON.stringify(node, spell)).join(",\n")}\n]}`;
}
