// Spaces of join trees. A space is nothing but a choice of the ways in which each set of relations may be split.
import { helpers, type JoinSpace, type RelationSet, relationSets as sets } from "../../toolkit/index.js";
import type { JoinGraph } from "./join-graph.js";
import { allCuts, singleCuts } from "./partitions.js";

export type Shape = Exclude<JoinSpace, "auto">;

/** One join tree: for each of its joins, the set that it makes and that of one input. */
export type Tree = { readonly set: RelationSet; readonly side: RelationSet }[];

export interface Space {
  readonly name: string;
  readonly shape: Shape;
  /** One side of each split. */
  readonly splits: (set: RelationSet) => readonly RelationSet[];
}

/** A space that is ready to be searched. */
export interface CountedSpace extends Space {
  readonly splitCount: number;
  /** A sentence for `search.omissions`, if this space is not the one that was asked for. */
  readonly omission?: string;
}

function hasShape(shape: Shape, first: RelationSet, second: RelationSet): boolean {
  if (shape === "bushy") return true;
  return (shape !== "left-deep" && sets.isSingleton(first)) || (shape !== "right-deep" && sets.isSingleton(second));
}

/** Whether the space has the join of two sets in this order, given that it has the split. */
export function allowsOrder(graph: JoinGraph, shape: Shape, first: RelationSet, second: RelationSet): boolean {
  return hasShape(shape, first, second) && graph.canGoFirst(first, second);
}

export function allowsJoin(graph: JoinGraph, shape: Shape, a: RelationSet, b: RelationSet): boolean {
  return (!graph.needsChecks || graph.canJoin(a, b)) && (allowsOrder(graph, shape, a, b) || allowsOrder(graph, shape, b, a));
}

/** Keeps the proposed splits that are valid, and whose sides can be split on down to single relations. */
export function validated(graph: JoinGraph, proposal: Space): Space {
  const known = sets.newMap<readonly RelationSet[]>(graph.all);
  const isBuildable = (set: RelationSet): boolean => sets.isSingleton(set) || splits(set).length > 0;
  const isValid = (a: RelationSet, b: RelationSet): boolean =>
    allowsJoin(graph, proposal.shape, a, b) && isBuildable(a) && isBuildable(b);
  const splits = (set: RelationSet): readonly RelationSet[] =>
    helpers.getOrAdd(known, set, () => proposal.splits(set).filter((side) => isValid(side, sets.minus(set, side))));
  return { name: proposal.name, shape: proposal.shape, splits };
}

/** All trees of a shape. `spend` is told of the splits looked at, and may throw to give up. */
export function exhaustive(graph: JoinGraph, shape: Shape, spend: (splits: number) => void): Space {
  const cuts = shape === "bushy" ? allCuts : singleCuts;
  const known = sets.newMap<readonly RelationSet[]>(graph.all);
  const find = (set: RelationSet): RelationSet[] => {
    const sides = cuts(set, graph.edges);
    spend(sides.length);
    known.set(set, sides);
    return sides;
  };
  const space = { name: shape, shape, splits: (set: RelationSet) => known.get(set) ?? find(set) };
  return graph.needsChecks ? validated(graph, space) : space;
}

/** A space of one tree, with each join either way round. */
export function oneTree({ all }: JoinGraph, tree: Tree, name: string, shape: Shape): CountedSpace {
  const sides = sets.newMap<readonly RelationSet[]>(all);
  for (const { set, side } of tree) sides.set(set, [side]);
  return { name, shape, splits: (set) => sides.get(set) ?? [], splitCount: tree.length };
}

/** The query's own tree, which is always valid. */
export function asWritten({ tree }: JoinGraph): Tree {
  return tree.joins.map(({ relations, inputs }) => ({ set: relations, side: inputs[0].relations }));
}
