// Chooses the space in which a join graph is searched: the one asked for, or the largest that the work allows.
import { fail, type RelationSet, sets } from "../../algebra/index.js";
import { cOut } from "../../cost/index.js";
import type { RuleContext } from "../../memo/index.js";
import { Floors, floorsAreBounds } from "./floors.js";
import { greedy } from "./heuristics/greedy.js";
import { greedyWithDp } from "./heuristics/greedy-with-dp.js";
import { linearizedSpace } from "./heuristics/linearized.js";
import { queryTreeOf } from "./heuristics/query-tree.js";
import type { JoinGraph } from "./join-graph.js";
import type { SubJoinSizes } from "./sizes.js";
import { asWritten, exhaustive, type Shape, type Space, validated } from "./spaces.js";

/** The work that `auto` gives each exhaustive search of one graph before it steps down. */
const AUTO_WORK = 1_500_000;
const TRIAL_WORK = 5000;
/** Beyond this, an exhaustive search would not fit in memory. */
const MAX_WORK = 100_000_000;
/** How much more work a split is when its sides' plans must be built to be sized, when its joins go in the memo, and for many distributions. */
const WEIGHT = { quick: 1, sizedByPlan: 10, built: 200, distributed: 1000 } as const;
/** The most relations that one run of linearized DP takes. */
const MAX_LINEARIZED = 100;
/** Plain greedy ordering asks the estimator about every candidate, which takes cubic time. */
const MAX_GREEDY = 100;

class OverBudget extends Error {}

export class Strategies {
  private readonly willBuildAll: boolean;
  private readonly count: number;
  private readonly hasSmallSets: boolean;

  constructor(
    private readonly graph: JoinGraph,
    private readonly sizes: SubJoinSizes,
    private readonly context: RuleContext,
  ) {
    // Floors know nothing of the network, so with several workers they rule out little.
    this.willBuildAll = !floorsAreBounds(graph, context) || (context.operators.workers ?? 1) > 1;
    this.count = graph.tree.relations.length;
    this.hasSmallSets = typeof graph.all === "number";
  }

  choose(): Floors {
    const { joinSpace, budget } = this.context;
    const { work, milliseconds } = budget.limits;
    if (joinSpace === "auto") {
      const allowance = Math.min(this.context.isTrial ? TRIAL_WORK : AUTO_WORK, work ?? Infinity);
      return this.exhaustive("bushy", allowance) || this.exhaustive("zig-zag", allowance) || this.heuristic("bushy");
    }
    // Non-inner joins may leave no tree of a shape. Then the next wider shape is searched.
    for (const shape of new Set<Shape>(joinSpace === "bushy" ? [joinSpace] : [joinSpace, "zig-zag", "bushy"])) {
      const floors = this.exhaustive(shape, Math.min(MAX_WORK, work ?? Infinity));
      if (floors) return floors;
      if (floors === undefined) continue;
      if (work === undefined && milliseconds === undefined) this.refuse(shape);
      budget.exhausted ??= work === undefined ? "time" : "work";
      break;
    }
    return this.heuristic(joinSpace);
  }

  /** False if it is more work than the allowance, and undefined if there is no valid tree of the shape. */
  private exhaustive(shape: Shape, allowance: number): Floors | false | undefined {
    const { graph, context } = this;
    const built = (context.operators.workers ?? 1) > 1 ? WEIGHT.distributed : WEIGHT.built;
    const perSplit = this.willBuildAll ? built : this.sizes.areQuick ? WEIGHT.quick : WEIGHT.sizedByPlan;
    const weight = perSplit + (this.hasSmallSets ? 0 : 4 * this.count);
    if (graph.edges.leastSplits(graph.all) * weight > allowance) return false;
    let left = allowance;
    const spend = (splits: number): void => {
      if (left === Infinity) return;
      context.budget.spend(splits * weight);
      left -= splits * weight;
      if (left < 0 || context.budget.exhausted) throw new OverBudget();
    };
    try {
      const space = exhaustive(graph, shape, spend);
      // Every split will be built, so every split has to be within the allowance.
      if (this.willBuildAll) setsOf(space, graph.all);
      const floors = this.solved(space);
      left = Infinity;
      return floors;
    } catch (error) {
      if (error instanceof OverBudget) return false;
      throw error;
    }
  }

  private heuristic(shape: Shape): Floors {
    const { graph, sizes } = this;
    const bushy = shape !== "bushy" ? undefined : this.hasSmallSets ? this.linearized() : this.greedyWithDp(MAX_LINEARIZED);
    if (bushy) return bushy;
    const space = (this.count <= MAX_GREEDY && greedy(graph, shape, sizes)) || asWritten(graph);
    return this.onlyTree(space);
  }

  linearized(): Floors | undefined {
    return this.solved(validated(this.graph, linearizedSpace(this.graph, queryTreeOf(this.graph, this.sizes))));
  }

  /** With no more than `maxUnits` relations, greedy ordering has nothing to decide. */
  greedyWithDp(maxUnits: number): Floors | undefined {
    const { graph, sizes, context } = this;
    const splits = greedyWithDp(queryTreeOf(graph, sizes), context.costModel.joinFloor ?? cOut.joinFloor, maxUnits);
    if (
      graph.nonInner.length + graph.hinted.length > 0 &&
      [...splits].some(([set, side]) => !graph.canJoin(side, sets.minus(set, side)))
    )
      return undefined;
    const name = this.count <= maxUnits ? "linearized DP" : "greedy with DP";
    const space: Space = { name, shape: "bushy", splits: (set) => [splits.get(set) as RelationSet] };
    return this.onlyTree(space);
  }

  /** Solved from the leaves up, since a tree can be too deep to recurse on. */
  private onlyTree(space: Space): Floors {
    const floors = new Floors(this.graph, space, this.sizes.following(space), this.context);
    for (const set of setsOf(space, this.graph.all).reverse()) floors.solve(floors.subJoin(set));
    return floors;
  }

  private solved(space: Space): Floors | undefined {
    const floors = new Floors(this.graph, space, this.sizes, this.context);
    const all = floors.subJoin(this.graph.all);
    floors.solve(all);
    return all.best === undefined ? undefined : floors;
  }

  private refuse(shape: Shape): never {
    const advice = 'use joinSpace "auto", or set a budget';
    return fail(
      "programLimitExceeded",
      `the ${shape} space of these ${this.count} tables is too large to search in full; ${advice}`,
    );
  }
}

/** All the sets of a space. In a space of one tree, each comes before its parts. */
function setsOf(space: Space, all: RelationSet): RelationSet[] {
  const seen = new Set([all]);
  for (const set of seen) {
    if (!sets.isSingleton(set)) for (const side of space.splits(set)) seen.add(side).add(sets.minus(set, side));
  }
  return [...seen];
}
