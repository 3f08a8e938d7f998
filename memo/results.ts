// What an exploration rule returns gets the treatment that the query got: it is normalized, and its joins are reordered.
import { type Logical, output, partsOf, rewritePlan, withColumnsOf, withInputs } from "../algebra/index.js";
import { CascadesError, foldTree } from "../support/index.js";
import { WORK } from "./budget.js";
import type { Expression } from "./group.js";
import { Origin } from "./group.js";
import type { JoinGraphs } from "./joins/join-graphs.js";
import { Normalizer } from "./normalize.js";
import { isIndispensable, type RewriteRule } from "./rule.js";
import type { RuleRunner } from "./rule-runner.js";

export class ResultNormalizer {
  /** For each group that a result has had as an input, one of its plans; and the way back. */
  private readonly trees = new Map<Logical, Logical>();
  private readonly standIns = new Map<Logical, Logical>();
  private readonly normal = new Set<Logical>();
  private count = 0;

  constructor(
    private readonly runner: RuleRunner,
    private readonly graphs: JoinGraphs,
    private readonly maxResults: number,
    private readonly omissions: Set<string>,
  ) {}

  /** Undefined if the result needs no change. */
  normalFormOf(result: Logical, rule: RewriteRule, source: Expression): { plan: Logical; origin: Origin } | undefined {
    const { budget } = this.runner.context;
    if (++this.count > this.maxResults && !isIndispensable(rule)) return this.giveUp(rule);
    budget.spend(WORK.normalizingAResult);
    const normalizer = new Normalizer(this.runner);
    // The rules that normalize look deeper than their patterns, so they need whole trees.
    const normalized = normalizer.run(rewritePlan(result, this.asTree), "normalize", this.normal);
    // A rule that matches an enumerated join meets that join's other orders by itself.
    const compact = this.withGroups(normalized, !source.isEnumerated);
    const query = compact.op === "output" ? compact : output(compact);
    try {
      const [prepared, graphs] = this.graphs.madeBy(() => normalizer.run(query, "prepare"));
      if (normalizer.fired.size === 0) return undefined;
      const origin = new Origin(rule, source, [...normalizer.fired]);
      for (const graph of graphs) graph.origin = origin;
      return { plan: query === compact ? prepared : withColumnsOf(result, prepared.inputs[0] as Logical), origin };
    } catch (error) {
      if (error instanceof CascadesError && error.condition === "programLimitExceeded") return this.giveUp(rule);
      throw error;
    }
  }

  private giveUp({ name }: RewriteRule): undefined {
    this.omissions.add(`Some results of "${name}" were not normalized, and their joins not reordered.`);
  }

  private readonly asTree = (plan: Logical): Logical =>
    plan.op === "group" || plan.op === "multi-join" ? foldTree(plan, partsOf, this.treeOver, this.trees) : plan;

  private readonly treeOver = (node: Logical, parts: Logical[]): Logical => {
    const isStandIn = node.op === "group" || node.op === "multi-join";
    const tree = isStandIn ? parts[0] : withInputs(node, parts);
    if (isStandIn) this.standIns.set(tree, node);
    this.normal.add(tree);
    return tree;
  };

  /** Puts groups back for the trees that no rule has touched, so that their plans are not searched for again. */
  private withGroups(plan: Logical, mergesJoins: boolean): Logical {
    const inputFor = (parent: Logical, tree: Logical, changed: Logical): Logical =>
      (mergesJoins && parent.op === "join" && tree.op === "join" ? undefined : this.standIns.get(tree)) ?? changed;
    const combine = (node: Logical, inputs: Logical[]): Logical =>
      withInputs(
        node,
        inputs.map((changed, at) => inputFor(node, node.inputs[at], changed)),
      );
    return this.standIns.get(plan) ?? foldTree<Logical, Logical>(plan, (node) => node.inputs, combine);
  }
}
