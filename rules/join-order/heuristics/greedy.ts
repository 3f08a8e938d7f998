// Greedy operator ordering (Fegaras, 1998): always make the smallest join that can be made.
import { type RelationSet, relationSets as sets } from "../../../toolkit/index.js";
import type { JoinGraph } from "../join-graph.js";
import type { SubJoinSizes } from "../sizes.js";
import { allowsJoin, type Shape, type Tree } from "../spaces.js";

interface Option {
  readonly a: RelationSet;
  readonly b: RelationSet;
  readonly rows: number;
}

/** Undefined if the choices lead to a dead end, as they can among non-inner joins. */
export function greedy(graph: JoinGraph, shape: Shape, sizes: SubJoinSizes): Tree | undefined {
  const splits: Tree = [];
  let trees: RelationSet[] = [];
  let options: Option[] = [];

  const plant = (a: RelationSet): void => {
    const neighbours = graph.edges.around(a);
    for (const b of trees) {
      if (sets.overlaps(neighbours, b) && allowsJoin(graph, shape, a, b))
        options.push({ a, b, rows: sizes.sizeOf(sets.union(a, b)).rows });
    }
    trees.push(a);
  };

  graph.tree.singletons.forEach(plant);
  while (options.length > 0) {
    const { a, b } = options.reduce((best, option) => (option.rows < best.rows ? option : best));
    const joined = sets.union(a, b);
    splits.push({ set: joined, side: a });
    trees = trees.filter((tree) => !sets.overlaps(tree, joined));
    // The linear shapes have room for only one tree that is not a single relation.
    options = shape === "bushy" ? options.filter((option) => !sets.overlaps(sets.union(option.a, option.b), joined)) : [];
    plant(joined);
  }
  return trees.length === 1 ? splits : undefined;
}
