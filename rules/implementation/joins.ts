import {
  ascending,
  type JoinKind,
  type JoinLike,
  memoized,
  type Order,
  type PhysicalJoin,
  type PhysicalJoinKind,
  satisfies,
} from "../../algebra/index.js";
import { defineRule, type Implementation, match } from "../../memo/index.js";
import { splitCondition } from "./join-keys.js";

const family = "implementation";
const keyed = memoized(splitCondition);

function unkeyed({ kind, on, mark }: JoinLike): PhysicalJoin {
  return { kind, keys: [], residual: on, mark };
}

/** Inner and full joins need no such kinds: the memo has them in both orders. */
const MIRRORED: Partial<Record<JoinKind, PhysicalJoinKind>> = { left: "right", semi: "right-semi", anti: "right-anti" };

export const implementHashJoin = defineRule({
  name: "ImplementHashJoin",
  family,
  identity: "join = build a hash table on one input, and probe it with the other",
  condition: "The condition has an equality between the inputs.",
  joinFloorShare: 1,
  pattern: match.join(),
  implement(node, { joinSpace }) {
    const condition = keyed(node);
    if (condition.keys.length === 0) return undefined;
    const plain: Implementation = { operator: { op: "hash-join", ...condition } };
    const kind = MIRRORED[node.kind];
    if (!kind || joinSpace.endsWith("deep") || condition.keys.some((key) => key.nullMatches === "everything")) return plain;
    const keys = condition.keys.map((key) => ({ ...key, left: key.right, right: key.left }));
    return [plain, { operator: { op: "hash-join", ...condition, kind, keys }, inputs: node.inputs.toReversed() }];
  },
});

export const implementMergeJoin = defineRule({
  name: "ImplementMergeJoin",
  family,
  identity: "join = merge two inputs that are sorted by the join's keys",
  condition: "All equalities are plain `=` between columns. Inner, semi and anti joins keep the order.",
  joinFloorShare: 1,
  pattern: match.join(),
  implement(node) {
    const condition = keyed(node);
    const orders = (["left", "right"] as const).map(
      (side): Order =>
        condition.keys.flatMap((key) =>
          key[side].kind === "column" && key.nullMatches === "nothing" ? [ascending(key[side])] : [],
        ),
    );
    if (condition.keys.length === 0 || orders.some((order) => order.length < condition.keys.length)) return undefined;
    const delivered = node.kind === "inner" ? orders : node.kind === "semi" || node.kind === "anti" ? [orders[0]] : [[]];
    return {
      operator: { op: "merge-join", ...condition },
      inputOrders: (required) => (delivered.some((order) => satisfies(order, required)) ? orders : undefined),
    };
  },
});

export const implementNestedLoopJoin = defineRule({
  name: "ImplementNestedLoopJoin",
  family,
  identity: "join = test every pair of rows, a block at a time",
  condition: "Always.",
  required: true,
  joinFloorShare: 1,
  pattern: match.join(),
  implement: (node) => ({ operator: { op: "nested-loop-join", ...unkeyed(node) } }),
});

export const implementApply = defineRule({
  name: "ImplementApply",
  family,
  identity: "apply = run the right input once for each left row",
  condition: "Always.",
  required: true,
  pattern: match.apply(),
  implement: (node, { estimates }) => ({
    operator: { op: "apply", ...unkeyed(node) },
    runs: [1, Math.max(1, estimates.rows(node.inputs[0]))],
  }),
});

export const implementDomainJoin = defineRule({
  name: "ImplementDomainJoin",
  family,
  identity: "domain join = keep the left input, hand its distinct values to the right, and hash join the two",
  condition: "Always.",
  required: true,
  pattern: match.oneOf("domain-join"),
  implement: (node) => ({ operator: { op: "domain-join", ...keyed(node), domain: node.domain, sources: node.sources } }),
});

export const joinImplementations = [
  implementHashJoin,
  implementMergeJoin,
  implementNestedLoopJoin,
  implementApply,
  implementDomainJoin,
];
