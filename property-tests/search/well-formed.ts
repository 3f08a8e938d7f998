// What a change to a plan must leave intact.
import { type Logical, nodesWithSubqueries, suppliedColumnsOf } from "../../algebra/index.js";
import { nodesOf } from "../../support/index.js";

/** Whether each leaf that reads a WITH query or a domain has that above it. */
export function feedsItsLeaves(plan: Logical): boolean {
  const nodes = nodesWithSubqueries(plan);
  return nodes.every((leaf) =>
    leaf.op === "with-scan"
      ? nodes.some((node) => node.op === "with" && node.id === leaf.id)
      : leaf.op !== "domain" || nodes.some((node) => node.op === "domain-join" && node.domain === leaf.domain),
  );
}

/** A recursion counts on its inputs to end it, and a domain join on its right input to pass the domain's columns on. */
export function changeableNodes(plan: Logical): Logical[] {
  const nodes = nodesOf(plan);
  const fixed = nodes.flatMap((node): Logical[] => {
    if (node.op === "domain-join") return [node, ...nodesOf(node.inputs[1])];
    return suppliedColumnsOf(node).length > 0 ? node.inputs.flatMap((input) => nodesOf(input)) : [];
  });
  return nodes.filter((node) => !fixed.includes(node));
}
