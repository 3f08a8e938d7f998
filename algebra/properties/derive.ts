import { memoizedFold } from "../../support/index.js";
import type { GroupReference, Logical, MultiJoin } from "../plan/logical.js";

/** Any logical node but `GroupReference` and `MultiJoin`, which only stand for other plans. */
export type OperatorNode = Exclude<Logical, GroupReference | MultiJoin>;

/** A node's inputs, or the one plan that it stands for. */
export function partsOf(node: Logical): readonly Logical[] {
  if (node.op === "group") return [node.definition];
  return node.op === "multi-join" ? [node.orders.anyTree()] : node.inputs;
}

/**
 * Defines a property of plans by how each operator makes it from that of its inputs. It is computed when first
 * asked for, and once per node. A memo group or a multi-join has the property of any plan that it stands for.
 */
export function derivedProperty<T>(derive: (node: OperatorNode, inputs: readonly T[]) => T): (plan: Logical) => T {
  return memoizedFold<Logical, T>(partsOf, (node, parts) =>
    node.op === "group" || node.op === "multi-join" ? parts[0] : derive(node, parts),
  );
}
