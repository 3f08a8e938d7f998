// For the largest joins (Neumann and Radke, 2018): greedy ordering decides which relations belong together, and
// linearized DP then reorders each of its subtrees that is as large as DP can afford.
import { relationSets as sets } from "../../../toolkit/index.js";
import type { Tree } from "../spaces.js";
import { linearizeTree } from "./linearized.js";
import { type Edge, growthBy, type QueryTree, type Unit } from "./query-tree.js";

/** A subtree of the greedy plan. Its units are the parts that DP has yet to order. */
interface Subtree extends QueryTree {
  readonly whole: Unit;
  /** Its units of the whole query tree. */
  readonly members: readonly Member[];
}

/** Where a unit of the whole query tree has got to. */
interface Member {
  subtree: Subtree;
  /** Its place among that subtree's units. */
  place: number;
  /** The share of rows in which it is not padding: of the subtree's rows, and of those of its unit there. */
  presentInSubtree: number;
  presentInUnit: number;
}

/** A join that has yet to be made. */
class Option {
  /** Of its result. It is infinite until the join has all that it needs. */
  logRows = Infinity;

  constructor(
    readonly edge: Edge,
    readonly a: Member,
    readonly b: Member,
  ) {
    this.update();
  }

  update(): void {
    const { edge, a, b } = this;
    const { set, logRows } = a.subtree.whole;
    const isReady = this.logRows < Infinity || edge.needs === undefined || sets.isSubset(edge.needs, set);
    if (isReady) this.logRows = logRows + growthBy(edge, b.subtree.whole.logRows, a.presentInSubtree).logFactor;
  }
}

export function greedyWithDp({ units, edges }: QueryTree, maxUnits: number): Tree {
  const splits: Tree = [];
  const members = units.map(memberFor);
  const open = edges.map((edge) => new Option(edge, members[edge.ends[0]], members[edge.ends[1]]));
  while (open.length > 0) {
    let best = 0;
    for (let at = 1; at < open.length; at++) if (open[at].logRows < open[best].logRows) best = at;
    const [{ edge, a, b }] = open.splice(best, 1);
    while (a.subtree.units.length + b.subtree.units.length > maxUnits)
      settle(a.subtree.units.length > b.subtree.units.length ? a.subtree : b.subtree, splits);
    const joined = join(a, b, edge);
    for (const option of open) if (option.a.subtree === joined || option.b.subtree === joined) option.update();
  }
  settle(members[0].subtree, splits);
  return splits;
}

function memberFor(unit: Unit): Member {
  const members: Member[] = [];
  members.push({ subtree: { units: [unit], edges: [], whole: unit, members }, place: 0, presentInSubtree: 1, presentInUnit: 1 });
  return members[0];
}

/** Lets DP order a subtree, which then is a single unit. */
function settle(subtree: Subtree, splits: Tree): void {
  linearizeTree(subtree, splits);
  const { whole, members } = subtree;
  const settled = { units: [whole], edges: [], whole, members };
  for (const member of members) {
    member.subtree = settled;
    member.place = 0;
    member.presentInUnit = member.presentInSubtree;
  }
}

/** Makes one subtree of those at the ends of an edge. */
function join(a: Member, b: Member, edge: Edge): Subtree {
  const [left, right] = [a.subtree, b.subtree];
  const shift = left.units.length;
  const growth = growthBy(edge, right.whole.logRows, a.presentInSubtree);
  const shifted = right.edges.map((inner) => moved(inner, inner.ends[0] + shift, inner.ends[1] + shift, 1));
  const joined: Subtree = {
    units: left.units.concat(right.units),
    edges: left.edges.concat(shifted, moved(edge, a.place, b.place + shift, a.presentInUnit)),
    whole: {
      set: sets.union(left.whole.set, right.whole.set),
      logRows: left.whole.logRows + growth.logFactor,
      width: left.whole.width + right.whole.width,
    },
    members: left.members.concat(right.members),
  };
  for (const member of right.members) {
    member.place += shift;
    member.presentInSubtree *= growth.present;
  }
  for (const member of joined.members) member.subtree = joined;
  return joined;
}

/** The edge between other units. A left join finds matches only for the rows of the first that have its own end. */
function moved({ logSelectivity, needs, matched }: Edge, a: number, b: number, present: number): Edge {
  if (matched === undefined) return { ends: [a, b], logSelectivity, needs, matched };
  return { ends: [a, b], logSelectivity: logSelectivity + Math.log(present), needs, matched: matched * present };
}
