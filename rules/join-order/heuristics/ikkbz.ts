// The left-deep order of a query tree with the least sum of result sizes (Ibaraki and Kameda, 1984; Krishnamurthy,
// Boral and Zaniolo, 1986).
import { type RelationSet, relationSets as sets } from "../../../toolkit/index.js";
import { growthBy, type Hanging, hangings, type QueryTree } from "./query-tree.js";

/** Units that are joined one straight after another. */
interface Run {
  readonly parts: Hanging | readonly [Run, Run];
  /** The rows that come out, and the rows made on the way, for each row that goes in. */
  readonly growth: number;
  readonly cost: number;
  /** Runs of lower rank belong earlier. */
  readonly rank: number;
}

/** Keeps long products of sizes finite. */
const clamp = (value: number): number => Math.min(Math.max(value, 1e-150), 1e150);

function runOf(parts: Run["parts"], growth: number, cost: number): Run {
  return { parts, growth: clamp(growth), cost: clamp(cost), rank: (clamp(growth) - 1) / clamp(cost) };
}

function followedBy(first: Run, second: Run): Run {
  return runOf([first, second], first.growth * second.growth, first.cost + first.growth * second.cost);
}

function bestFrom(hanging: readonly Hanging[], { units }: QueryTree): Run {
  /** For each unit, the runs of its subtrees, the earliest last. */
  const runsBelow = units.map((): Run[] => []);
  const ownRun = (place: Hanging): Run => {
    const growth = Math.exp(growthBy(place.edge, units[place.unit].logRows, 1).logFactor);
    return runOf(place, growth, growth);
  };
  const sorted = (unit: number): Run[] => runsBelow[unit].sort((a, b) => b.rank - a.rank);
  for (const place of hanging.slice(1).reverse()) {
    const runs = sorted(place.unit);
    // What would rather go before its parent, but cannot, goes straight after it.
    let head = ownRun(place);
    while (runs.length > 0 && runs[runs.length - 1].rank <= head.rank) head = followedBy(head, runs.pop() as Run);
    runs.push(head);
    runsBelow[place.parent] = runsBelow[place.parent].length === 0 ? runs : runsBelow[place.parent].concat(runs);
  }
  const root = ownRun(hanging[0]);
  return sorted(hanging[0].unit).reduceRight(followedBy, { ...root, cost: 0 });
}

function unitsOf(run: Run): Hanging[] {
  const order: Hanging[] = [];
  const pending = [run];
  for (let next = pending.pop(); next; next = pending.pop()) {
    if ("unit" in next.parts) order.push(next.parts);
    else pending.push(next.parts[1], next.parts[0]);
  }
  return order;
}

/** A join may need more than its parent, which ranks know nothing of. Its unit then waits, with all that hangs from it. */
function withNeedsMet(order: readonly Hanging[], { units }: QueryTree): Hanging[] {
  const [root, ...waiting] = order;
  const met = [root];
  let joined: RelationSet = units[root.unit].set;
  const isReady = ({ parent, edge }: Hanging): boolean => sets.isSubset(edge.needs ?? units[parent].set, joined);
  while (waiting.length > 0) {
    const [next] = waiting.splice(waiting.findIndex(isReady), 1);
    met.push(next);
    joined = sets.union(joined, units[next.unit].set);
  }
  return met;
}

/** Each unit is followed by all that hangs from it, the subtree that multiplies rows least first. */
function depthFirst(hanging: readonly Hanging[], { units }: QueryTree): Hanging[] {
  const logRows = units.map((unit) => unit.logRows);
  const below = units.map((): { place: Hanging; logFactor: number }[] => []);
  for (const place of hanging.slice(1).reverse()) {
    const { logFactor } = growthBy(place.edge, logRows[place.unit], 1);
    logRows[place.parent] += logFactor;
    below[place.parent].push({ place, logFactor });
  }
  const order: Hanging[] = [];
  const pending = [hanging[0]];
  for (let next = pending.pop(); next; next = pending.pop()) {
    order.push(next);
    for (const { place } of below[next.unit].sort((a, b) => b.logFactor - a.logFactor)) pending.push(place);
  }
  return order;
}

/** The best order from each root, for the cheapest few roots. */
export function ikkbzOrders(tree: QueryTree, count: number): Hanging[][] {
  const runs = hangings(tree).map((hanging) => bestFrom(hanging, tree));
  const orders = runs
    .sort((a, b) => a.cost - b.cost)
    .slice(0, count)
    .map(unitsOf);
  // No left join makes fewer rows, so it often pays to join a whole subtree first. DP can do that only if it is in one stretch.
  if (tree.edges.some(({ matched }) => matched !== undefined)) {
    const bySubtrees = depthFirst(orders[0], tree);
    if (bySubtrees.some((place, at) => place !== orders[0][at])) orders.push(bySubtrees);
  }
  return orders.map((order) => withNeedsMet(order, tree));
}
