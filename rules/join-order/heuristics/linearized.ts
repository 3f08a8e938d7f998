// Linearized dynamic programming (Neumann and Radke, 2018): the best bushy tree that keeps the relations in a good
// left-deep order. Its sub-joins are stretches of that order, so it takes cubic time.
import { defaultCosts, helpers, type RelationSet, relationSets as sets } from "../../../toolkit/index.js";
import type { JoinGraph } from "../join-graph.js";
import type { Space, Tree } from "../spaces.js";
import { ikkbzOrders } from "./ikkbz.js";
import { growthBy, type Hanging, type QueryTree } from "./query-tree.js";

const per = defaultCosts.constants;

/** The best order for left-deep trees need not be the best for bushy ones, so a few are tried. */
const ORDERS_TRIED = { asSpace: 8, onQueryTree: 3 };

/** For a graph small enough to be searched with the true estimates, cycles included. `below` has the joins within the units. */
export function linearizedSpace(graph: JoinGraph, tree: QueryTree, below: Tree): Space {
  const orders = ikkbzOrders(tree, ORDERS_TRIED.asSpace).map((order) => order.map(({ unit }) => tree.units[unit].set));
  const sides = new Map(below.map(({ set, side }) => [set, new Set([side])]));
  for (const order of orders) {
    for (const start of order.keys()) {
      const prefixes: RelationSet[] = [];
      for (let [end, stretch] = [start, graph.tree.none]; end < order.length; end++) {
        stretch = sets.union(stretch, order[end]);
        if (!graph.edges.isConnected(stretch)) continue;
        for (const prefix of prefixes) {
          const rest = sets.minus(stretch, prefix);
          if (graph.edges.isConnected(rest))
            helpers.getOrAdd(sides, stretch, () => new Set()).add(sets.overlaps(prefix, sets.lowest(stretch)) ? prefix : rest);
        }
        prefixes.push(stretch);
      }
    }
  }
  return { name: "linearized DP", shape: "bushy", splits: (set) => [...(sides.get(set) ?? [])] };
}

/** The stretches that start at one position, by where they end. They are costed as hash joins, so no cost model has a say in the space. */
class Stretches {
  /** What a stretch costs, with its part in a join of which it is the first input, or the second. */
  readonly asFirst: Float64Array;
  readonly asSecond: Float64Array;
  /** Where its second part starts. */
  readonly cuts: Int32Array;

  constructor(length: number) {
    this.asFirst = new Float64Array(length).fill(Infinity);
    this.asSecond = this.asFirst.slice();
    this.cuts = new Int32Array(length);
  }
}

/** For each position, the earliest that its join needs: its parent's, or that of some other unit. The root has none. */
function earliestNeeded(order: readonly Hanging[], { units }: QueryTree): number[] {
  return order.map(({ parent, edge: { needs } }) =>
    order.findIndex(({ unit }) => unit === parent || (needs !== undefined && sets.overlaps(needs, units[unit].set))),
  );
}

/** By start. A stretch can be joined as long as all that its joins need lies within it. */
function bestStretches(order: readonly Hanging[], tree: QueryTree): Stretches[] {
  const { units } = tree;
  const earliest = earliestNeeded(order, tree);
  const stretches = order.map(() => new Stretches(order.length));
  /** By unit, the share of the stretch's rows in which it is not padding. */
  const present = new Float64Array(units.length);
  for (let start = order.length - 1; start >= 0; start--) {
    const own = stretches[start];
    let { logRows, width } = units[order[start].unit];
    present[order[start].unit] = 1;
    for (let end = start; end < order.length && (end === start || earliest[end] >= start); end++) {
      if (end > start) {
        const { unit, parent, edge } = order[end];
        const growth = growthBy(edge, units[unit].logRows, present[parent]);
        present[unit] = growth.present;
        logRows += growth.logFactor;
        width += units[unit].width;
      }
      const rows = Math.min(Math.exp(logRows), 1e100);
      let least = end === start ? 0 : Infinity;
      for (let cut = start + 1; cut <= end; cut++) {
        const rest = stretches[cut];
        const cost = Math.min(own.asFirst[cut - 1] + rest.asSecond[end], rest.asFirst[end] + own.asSecond[cut - 1]);
        if (cost >= least) continue;
        least = cost;
        own.cuts[end] = cut;
      }
      const cost = end === start ? 0 : least + rows * per.emit;
      own.asFirst[end] = cost + rows * per.probe;
      own.asSecond[end] = cost + rows * (per.insert + width * per.heldByte);
    }
  }
  return stretches;
}

/** The same search on the query tree's numbers alone. It adds its tree to `splits`. */
export function linearizeTree(tree: QueryTree, splits: Tree): void {
  const last = tree.units.length - 1;
  const { order, stretches } = ikkbzOrders(tree, ORDERS_TRIED.onQueryTree)
    .map((candidate) => ({ order: candidate, stretches: bestStretches(candidate, tree) }))
    .reduce((best, other) => (other.stretches[0].asFirst[last] < best.stretches[0].asFirst[last] ? other : best));
  const record = (start: number, end: number): RelationSet => {
    if (start === end) return tree.units[order[start].unit].set;
    const cut = stretches[start].cuts[end];
    const first = record(start, cut - 1);
    const whole = sets.union(first, record(cut, end));
    splits.push({ set: whole, side: first });
    return whole;
  };
  record(0, last);
}
