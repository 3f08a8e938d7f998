// Chooses the space in which a join graph is searched: the one asked for, or the largest that the budget allows.
import { fail, type RelationSet, sets } from "../../algebra/index.js";
import type { RuleContext } from "../../memo/index.js";
import { Floors, floorsAreBounds } from "./floors.js";
import { greedy } from "./greedy.js";
import type { JoinGraph } from "./join-graph.js";
import type { SubJoinSizes } from "./sizes.js";
import { asWritten, exhaustive, type Shape, type Space } from "./spaces.js";

/** The work that `auto` gives one graph before it steps down. */
const AUTO_WORK = 2_000_000;
/** Beyond this, an exhaustive search would not fit in memory. */
const MAX_WORK = 200_000_000;
/** How much more work a split is when its sides' plans must be built to be sized, and when its joins go in the memo. */
const WEIGHT = { quick: 1, sizedByPlan: 10, built: 200 } as const;

class OverBudget extends Error {}

/** Non-inner joins may leave no tree of a shape. Then the next wider shape is searched. */
function shapesFrom(shape: Shape): Shape[] {
  return [...new Set<Shape>(shape === "bushy" ? [shape] : [shape, "zig-zag", "bushy"])];
}

export function chooseSpace(graph: JoinGraph, sizes: SubJoinSizes, context: RuleContext): Floors {
  const { joinSpace, budget } = context;
  const wanted = joinSpace === "auto" ? "bushy" : joinSpace;
  const floorsOf = (space: Space): Floors => new Floors(graph, space, sizes, context);
  const willBuildAll = !floorsAreBounds(graph, context);
  const isLarge = typeof graph.all === "bigint";
  const weight = willBuildAll ? WEIGHT.built : sizes.areQuick && !isLarge ? WEIGHT.quick : WEIGHT.sizedByPlan;
  const hasBudget = budget.limits.work !== undefined || budget.limits.milliseconds !== undefined;

  const searchAll = (shape: Shape): Floors | undefined => {
    let allowance = joinSpace === "auto" && !hasBudget ? AUTO_WORK : MAX_WORK;
    const spend = (splits: number): void => {
      if (allowance === Infinity) return;
      budget.spend(splits * weight);
      allowance -= splits * weight;
      if (allowance < 0 || budget.exhausted) throw new OverBudget();
    };
    const floors = floorsOf(exhaustive(graph, shape, spend));
    if (willBuildAll) visitAll(floors.space, graph.all);
    floors.solve(floors.subJoin(graph.all));
    allowance = Infinity;
    return floors.subJoin(graph.all).best === undefined ? undefined : floors;
  };

  try {
    for (const shape of shapesFrom(wanted)) {
      const floors = searchAll(shape);
      if (floors) return floors;
    }
  } catch (error) {
    if (!(error instanceof OverBudget)) throw error;
    if (joinSpace !== "auto" && !hasBudget) refuse(graph, wanted);
  }
  return floorsOf(greedy(graph, wanted, sizes) ?? asWritten(graph));
}

/** Walks a whole space, to learn whether the budget covers it. */
function visitAll(space: Space, all: RelationSet): void {
  const seen = new Set([all]);
  for (const set of seen) {
    if (!sets.isSingleton(set)) for (const side of space.splits(set)) seen.add(side).add(sets.minus(set, side));
  }
}

function refuse(graph: JoinGraph, shape: Shape): never {
  const advice = 'use joinSpace "auto", or set a budget';
  return fail(
    "programLimitExceeded",
    `the ${shape} space of these ${graph.tree.relations.length} tables is too large to search in full; ${advice}`,
  );
}
