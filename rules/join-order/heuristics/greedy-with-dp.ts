// For the largest joins (Neumann and Radke, 2018): greedy ordering decides which relations belong together, and
// linearized DP then reorders each of its subtrees that is as large as DP can afford.
import { relationSets as sets } from "../../../toolkit/index.js";
import type { Tree } from "../spaces.js";
import { linearizeTree } from "./linearized.js";
import type { Edge, QueryTree, Unit } from "./query-tree.js";

/** A subtree of the greedy plan. Its units are the parts that DP has yet to order. */
interface Subtree extends QueryTree {
  readonly whole: Unit;
}

export function greedyWithDp({ units, edges }: QueryTree, maxUnits: number): Tree {
  const splits: Tree = new Map();
  const subtreeOf = units.map((unit): Subtree => ({ units: [unit], edges: [], whole: unit }));
  const settle = (subtree: Subtree): Subtree => {
    linearizeTree(subtree, splits);
    return { units: [subtree.whole], edges: [], whole: subtree.whole };
  };
  const logRowsOf = ({ ends: [a, b], logSelectivity }: Edge): number =>
    subtreeOf[a].whole.logRows + subtreeOf[b].whole.logRows + logSelectivity;

  for (let open = edges; open.length > 0; ) {
    const edge = open.reduce((best, other) => (logRowsOf(other) < logRowsOf(best) ? other : best));
    open = open.filter((other) => other !== edge);
    const before = edge.ends.map((end) => subtreeOf[end]);
    let [left, right] = before;
    while (left.units.length + right.units.length > maxUnits) {
      if (left.units.length > right.units.length) left = settle(left);
      else right = settle(right);
    }
    const [a, b] = [left, right].map((side, index) =>
      side.units.findIndex(({ set }) => sets.overlaps(set, units[edge.ends[index]].set)),
    );
    const shift = left.units.length;
    const shifted = right.edges.map((inner): Edge => ({ ...inner, ends: [inner.ends[0] + shift, inner.ends[1] + shift] }));
    const joined: Subtree = {
      units: [...left.units, ...right.units],
      edges: [...left.edges, ...shifted, { ...edge, ends: [a, b + shift] }],
      whole: {
        set: sets.union(left.whole.set, right.whole.set),
        logRows: logRowsOf(edge),
        width: left.whole.width + right.whole.width,
      },
    };
    for (const [unit, subtree] of subtreeOf.entries()) if (before.includes(subtree)) subtreeOf[unit] = joined;
  }
  settle(subtreeOf[0]);
  return splits;
}
