// Chooses the space in which a join graph is searched: the one asked for, or the largest that the work allows.
// It goes by the graph and the options alone, so that no rule, cost model or estimator can shrink the space.
import { CascadesError, joins, type RuleContext, relationSets as sets } from "../../toolkit/index.js";
import { greedy } from "./heuristics/greedy.js";
import { greedyWithDp } from "./heuristics/greedy-with-dp.js";
import { linearizedSpace } from "./heuristics/linearized.js";
import { queryTreeOf } from "./heuristics/query-tree.js";
import { type Region, topRegion } from "./heuristics/regions.js";
import type { JoinGraph } from "./join-graph.js";
import type { SubJoinSizes } from "./sizes.js";
import { asWritten, type CountedSpace, exhaustive, oneTree, type Shape, type Space, type Tree, validated } from "./spaces.js";

/** How much work a split is: among inner joins, among other kinds, if all joins are built, and for many distributions. */
const WEIGHT = { inner: 1, mixed: 10, built: 200, distributed: 1000 } as const;
/** The most relations that one run of linearized DP takes. */
const MAX_LINEARIZED = 100;
/** Plain greedy ordering asks the estimator about every candidate, which takes cubic time. */
const MAX_GREEDY = 100;

class OverBudget extends Error {}

export class Strategies {
  private readonly count: number;
  private readonly hasSmallSets: boolean;

  constructor(
    private readonly graph: JoinGraph,
    private readonly sizes: SubJoinSizes,
    private readonly context: RuleContext,
  ) {
    this.count = graph.tree.relations.length;
    this.hasSmallSets = typeof graph.all === "number";
  }

  choose(): CountedSpace {
    const { joinSpace } = this.context;
    const space = joinSpace === "auto" ? this.affordable() : this.named(joinSpace);
    const asked = joinSpace === "auto" ? "bushy" : joinSpace;
    if (space.name === asked) return space;
    return { ...space, omission: `The joins of ${this.count} relations were searched as "${space.name}", not "${asked}".` };
  }

  private affordable(): CountedSpace {
    return this.exhaustive("bushy") || this.exhaustive("zig-zag") || this.heuristic("bushy");
  }

  private named(asked: Shape): CountedSpace {
    const { budget } = this.context;
    // Non-inner joins may leave no tree of a shape. Then the next wider shape is searched.
    for (const shape of new Set<Shape>(asked === "bushy" ? [asked] : [asked, "zig-zag", "bushy"])) {
      const space = this.exhaustive(shape);
      if (space) return space;
      if (space === undefined) continue;
      const { work, milliseconds } = budget.limits;
      if (work === undefined && milliseconds === undefined) this.refuse(shape);
      budget.exhausted ??= work === undefined ? "time" : "work";
      break;
    }
    return this.heuristic(asked);
  }

  private get weight(): number {
    const { graph, context } = this;
    const perSplit =
      (context.operators.workers ?? 1) > 1
        ? WEIGHT.distributed
        : context.buildsAllJoins
          ? WEIGHT.built
          : graph.nonInner.length > 0
            ? WEIGHT.mixed
            : WEIGHT.inner;
    return perSplit + (this.hasSmallSets ? 0 : 4 * this.count);
  }

  /** False if it is more work than the allowance, and undefined if there is no valid tree of the shape. */
  private exhaustive(shape: Shape): CountedSpace | false | undefined {
    const { graph, context, weight } = this;
    const allowance = Math.min(context.maxJoinSpaceWork, context.budget.limits.work ?? Infinity);
    // No graph has more splits than a clique, which has fewer than 3 to the power of its relations.
    const mayBeTooLarge = 3 ** this.count * weight > allowance;
    if (mayBeTooLarge && graph.edges.leastSplits(graph.all) * weight > allowance) return false;
    let left = allowance;
    const spend = (splits: number): void => {
      context.budget.spend(splits * weight);
      left -= splits * weight;
      if (left < 0 || context.budget.exhausted) throw new OverBudget();
    };
    try {
      return this.counted(exhaustive(graph, shape, spend));
    } catch (error) {
      if (error instanceof OverBudget) return false;
      throw error;
    }
  }

  /** Undefined if the space is empty. */
  counted(space: Space): CountedSpace | undefined {
    const { graph } = this;
    if (space.splits(graph.all).length === 0) return undefined;
    let splitCount = 0;
    for (const set of joins.setsOf(space, graph.all)) splitCount += space.splits(set).length;
    return { name: space.name, shape: space.shape, splits: space.splits, splitCount };
  }

  private heuristic(shape: Shape): CountedSpace {
    const { graph, sizes } = this;
    const bushy = shape !== "bushy" ? undefined : (this.hasSmallSets && this.linearized()) || this.greedyWithDp(MAX_LINEARIZED);
    if (bushy) return bushy;
    const tree = this.count <= MAX_GREEDY && greedy(graph, shape, sizes);
    return tree ? this.only(tree, "greedy", shape) : this.only(asWritten(graph), "as written", "bushy");
  }

  linearized(): CountedSpace | undefined {
    const { graph, sizes } = this;
    const { top, below } = topRegion(graph, (region) => this.order(region, MAX_LINEARIZED));
    return this.counted(validated(graph, linearizedSpace(graph, queryTreeOf(top, graph, sizes), below)));
  }

  /** With no more than `maxUnits` relations, greedy ordering has nothing to decide. Undefined if the tree breaks a hint. */
  greedyWithDp(maxUnits: number): CountedSpace | undefined {
    const { graph } = this;
    const { top, below } = topRegion(graph, (region) => this.order(region, maxUnits));
    const tree = below.concat(this.order(top, maxUnits));
    const isConstrained = graph.nonInner.length + graph.hinted.length > 0;
    if (isConstrained && !tree.every(({ set, side }) => graph.isValidJoin(side, sets.minus(set, side)))) return undefined;
    return this.only(tree, this.count <= maxUnits ? "linearized DP" : "greedy with DP", "bushy");
  }

  private order(region: Region, maxUnits: number): Tree {
    return greedyWithDp(queryTreeOf(region, this.graph, this.sizes), maxUnits);
  }

  private only(tree: Tree, name: string, shape: Shape): CountedSpace {
    const space = oneTree(this.graph, tree, name, shape);
    this.sizes.follow(space);
    return space;
  }

  private refuse(shape: Shape): never {
    const advice = 'use joinSpace "auto", or set a budget';
    throw new CascadesError(
      "programLimitExceeded",
      `the ${shape} space of these ${this.count} tables is too large to search in full; ${advice}`,
    );
  }
}
