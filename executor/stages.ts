import type { PhysicalPlan } from "../algebra/index.js";

/** Operators call their inputs, and the call stack has room for only so many. */
const STAGE_DEPTH = 128;

/** Where to cut a very deep plan into parts that run one after another, the lowest first. */
export function stagesOf(plan: PhysicalPlan): PhysicalPlan[] {
  const stages: PhysicalPlan[] = [];
  const pending = [{ node: plan, depth: 0 }];
  for (const { node, depth } of pending) {
    // A shuffle or a broadcast keeps its rows anyway, so its input is the stage.
    const isStage = depth >= STAGE_DEPTH && node.inputs.length > 0 && node.op !== "shuffle" && node.op !== "broadcast";
    if (isStage) stages.push(node);
    // An input that needs its join's other input cannot run ahead.
    const isDependent =
      node.op === "apply" ||
      node.op === "domain-join" ||
      node.op === "lookup-join" ||
      (node.op === "custom" && node.definition?.runs);
    for (const input of isDependent ? node.inputs.slice(0, 1) : node.inputs)
      pending.push({ node: input, depth: isStage ? 1 : depth + 1 });
  }
  return stages.reverse();
}
