// Linearized dynamic programming (Neumann and Radke, 2018): the best bushy tree that keeps the relations in a good
// left-deep order. Its sub-joins are stretches of that order, so it takes cubic time.
import { defaultCosts, helpers, type RelationSet, relationSets as sets } from "../../../toolkit/index.js";
import type { JoinGraph } from "../join-graph.js";
import type { Space, Tree } from "../spaces.js";
import { ikkbzOrders } from "./ikkbz.js";
import type { Hanging, QueryTree } from "./query-tree.js";

const per = defaultCosts.constants;

/** The best order for left-deep trees need not be the best for bushy ones, so a few are tried. */
const ORDERS_TRIED = { asSpace: 8, onQueryTree: 3 };

/** For a graph small enough to be searched with the true estimates, cycles included. */
export function linearizedSpace(graph: JoinGraph, tree: QueryTree): Space {
  const orders = ikkbzOrders(tree, ORDERS_TRIED.asSpace).map((order) => order.map(({ unit }) => tree.units[unit].set));
  const sides = new Map<RelationSet, Set<RelationSet>>();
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

/** Its costs are those of hash joins whatever the cost model, which so has no say in the space. */
interface Stretch {
  readonly asFirst: number;
  readonly asSecond: number;
  readonly cost: number;
  /** Where its second part starts. */
  readonly cut: number;
}

/** By start and then by length less one. A stretch is connected as long as each unit's parent lies within it. */
function bestStretches(order: readonly Hanging[], { units }: QueryTree): Stretch[][] {
  const positionOf = new Map(order.map(({ unit }, position) => [unit, position]));
  const stretches = order.map((): Stretch[] => []);
  for (let start = order.length - 1; start >= 0; start--) {
    const own = stretches[start];
    let [logRows, width] = [-order[start].logSelectivity, 0];
    for (let end = start; end < order.length && (end === start || (positionOf.get(order[end].parent) ?? -1) >= start); end++) {
      logRows += units[order[end].unit].logRows + order[end].logSelectivity;
      width += units[order[end].unit].width;
      const rows = Math.min(Math.exp(logRows), 1e100);
      let least = end === start ? 0 : Infinity;
      let best = end;
      for (let cut = start + 1; cut <= end; cut++) {
        if (end - cut >= stretches[cut].length) continue;
        const a = own[cut - 1 - start];
        const b = stretches[cut][end - cut];
        const cost = a.cost + b.cost + Math.min(a.asFirst + b.asSecond, b.asFirst + a.asSecond);
        if (cost < least) [least, best] = [cost, cut];
      }
      own.push({
        asFirst: rows * per.probe,
        asSecond: rows * (per.insert + width * per.heldByte),
        cost: end === start ? 0 : least + rows * per.emit,
        cut: best,
      });
    }
  }
  return stretches;
}

/** The same search on the query tree's numbers alone. It adds its tree to `splits`. */
export function linearizeTree(tree: QueryTree, splits: Tree): void {
  const last = tree.units.length - 1;
  const { order, stretches } = ikkbzOrders(tree, ORDERS_TRIED.onQueryTree)
    .map((candidate) => ({ order: candidate, stretches: bestStretches(candidate, tree) }))
    .reduce((best, other) => (other.stretches[0][last].cost < best.stretches[0][last].cost ? other : best));
  const record = (start: number, end: number): RelationSet => {
    if (start === end) return tree.units[order[start].unit].set;
    const { cut } = stretches[start][end - start];
    const first = record(start, cut - 1);
    const whole = sets.union(first, record(cut, end));
    splits.set(whole, first);
    return whole;
  };
  record(0, last);
}
