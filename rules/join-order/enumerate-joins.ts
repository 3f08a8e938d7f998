import type { JoinTrees, Logical, RewriteRule, RuleContext } from "../../toolkit/index.js";
import { build, defineRule, helpers, joins, match, plans } from "../../toolkit/index.js";
import { JoinGraph } from "./join-graph.js";
import { REORDERABLE_KINDS } from "./reordering-table.js";
import { SubJoinSizes } from "./sizes.js";
import { allowsOrder, type CountedSpace } from "./spaces.js";
import { Strategies } from "./strategy.js";
import { isReorderableJoin, relationsOf } from "./written-tree.js";

type Strategy = (graph: JoinGraph, sizes: SubJoinSizes, context: RuleContext) => CountedSpace;

function treesOf(graph: JoinGraph, sizes: SubJoinSizes, { name, omission, shape, splits, splitCount }: CountedSpace): JoinTrees {
  return {
    name,
    omission,
    relations: sizes.relations,
    kinds: REORDERABLE_KINDS.filter((kind) => graph.tree.joins.some(({ plan }) => plan.kind === kind)),
    singletons: graph.tree.singletons,
    all: graph.all,
    subqueries: graph.nonInner.filter(({ plan }) => !joins.keepsRightColumns(plan.kind)).map(({ right }) => right),
    splits,
    splitCount,
    allowsOrder: (first, second) => allowsOrder(graph, shape, first, second),
    kindBetween: (first, second) => graph.nonInnerBetween(first, second)?.plan.kind ?? "inner",
    hasEquality: (first, second) => graph.hasEquality(first, second),
    join: (first, second, left, right) => graph.join(first, second, left, right),
    partnersOf: (column) => graph.partnersOf(column),
    sizeOf: (set) => sizes.sizeOf(set),
    treeOf: (set) => sizes.treeOf(set),
  };
}

/** A rule that replaces each tree of joins by a multi-join, which offers the memo the trees that the strategy chooses. */
export function joinOrderRule(description: Omit<RewriteRule, "phase" | "pattern" | "rewrite">, strategy: Strategy): RewriteRule {
  function withAllOrders(plan: Logical, inputs: Logical[], context: RuleContext): Logical {
    if (!isReorderableJoin(plan)) return build.withInputs(plan, inputs);
    const graph = new JoinGraph(plan, context.crossProducts, context.hints);
    const sizes = new SubJoinSizes(graph, inputs, context.estimates);
    return context.multiJoin(treesOf(graph, sizes, strategy(graph, sizes, context)));
  }

  return defineRule({
    ...description,
    phase: "prepare",
    pattern: match.output(),
    rewrite(query, context) {
      const nodes = plans.nodes(query);
      if (!nodes.some(isReorderableJoin)) return undefined;
      // A domain can be sized only from the join that fills it, so those are estimated before the joins that read it.
      for (const node of nodes) if (node.op === "domain-join") context.estimates.rows(node);
      const inputsOf = (plan: Logical): readonly Logical[] => (isReorderableJoin(plan) ? relationsOf(plan) : plan.inputs);
      return helpers.foldTree<Logical, Logical>(query, inputsOf, (plan, inputs) => withAllOrders(plan, inputs, context));
    },
  });
}

export const enumerateJoins = joinOrderRule(
  {
    name: "EnumerateJoins",
    family: "join-order",
    identity: "a tree of joins = every tree of the join space over the same relations and predicates",
    condition: "Conflict detection allows the place of each outer, semi and anti join.",
  },
  (graph, sizes, context) => new Strategies(graph, sizes, context).choose(),
);

/** Rules that use one heuristic whatever the graph's size, to measure what it loses. */
export function heuristicJoinRules(maxUnits: number): RewriteRule[] {
  const forcing = (name: string, pick: (strategies: Strategies) => CountedSpace | undefined): RewriteRule =>
    joinOrderRule({ name, promise: 1 }, (graph, sizes, context) => {
      const strategies = new Strategies(graph, sizes, context);
      return pick(strategies) ?? strategies.choose();
    });
  return [
    forcing("linearized DP, up to 30 tables", (strategies) => strategies.linearized()),
    forcing("linearized DP, up to 100 tables", (strategies) => strategies.greedyWithDp(Infinity)),
    forcing("greedy with DP", (strategies) => strategies.greedyWithDp(maxUnits)),
  ];
}
