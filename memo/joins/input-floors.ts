// A join costs at least what its inputs do. That holds under every cost model.
// It rules out most sets of relations on bare numbers, before they have a group, an estimate or a single join.
import { type RelationSet, type SetMap, sets } from "../../algebra/index.js";
import type { JoinTrees } from "./join-trees.js";
import type { Shortcuts } from "./shortcuts.js";

/** What is known about the cost of joining one set of relations. */
export interface SubJoin {
  readonly set: RelationSet;
  /** No plan for it costs less. */
  floor: number;
  /** Whether the floor is the cost of its best plan. */
  isExact: boolean;
  /** Whether only the search can raise its floor, because it has plans that its splits do not account for. */
  isInMemo: boolean;
  /** For a relation or a subquery that a join need not run. */
  readonly shortcuts: Shortcuts | undefined;
}

/** Asks the search for the cost of a set's best plan. If that is not below the limit, any lower bound from there up will do. */
type Ask = (set: RelationSet, limit: number) => number;

/** Floors that include what the joins themselves cost. */
export interface SizeBounds {
  ofJoin(first: RelationSet, second: RelationSet, limit: number): number;
  ofSplit(a: RelationSet, b: RelationSet, limit: number): number;
  ofSet(set: RelationSet): number;
}

export class InputFloors {
  /** If the cost model promises them. */
  sizeBounds: SizeBounds | undefined;
  private readonly subJoins: SetMap<SubJoin>;
  private readonly known: SubJoin[] = [];

  constructor(
    private readonly trees: JoinTrees,
    private readonly ask: Ask,
    private readonly findShortcuts: (set: RelationSet) => Shortcuts | undefined,
  ) {
    this.subJoins = sets.newMap(trees.all);
  }

  of(set: RelationSet): SubJoin {
    return this.subJoins.get(set) ?? this.add(set);
  }

  private add(set: RelationSet): SubJoin {
    const isInMemo = sets.isSingleton(set);
    const shortcuts = isInMemo || this.trees.subqueries?.includes(set) ? this.findShortcuts(set) : undefined;
    const subJoin = { set, floor: 0, isExact: false, isInMemo, shortcuts };
    this.subJoins.set(set, subJoin);
    this.known.push(subJoin);
    return subJoin;
  }

  /** For when the memo has gained plans that may undercut the floors. */
  forget(): void {
    for (const subJoin of this.known) [subJoin.floor, subJoin.isExact] = [0, false];
  }

  /**
   * What a join of two sets costs at least. If that is below the limit, it has the exact costs of the inputs in it. With a
   * limit of 0 it takes no search.
   */
  ofJoin(first: SubJoin, second: SubJoin, limit: number): number {
    const { sizeBounds } = this;
    if (sizeBounds) return this.beyondSizes(sizeBounds.ofJoin(first.set, second.set, limit), first, second, limit);
    // Any other kind of join has one logical order, but may run either way round.
    if (this.trees.kindBetween(first.set, second.set) !== "inner") return this.ofSplit(first, second, limit);
    return maySkip(second, first) ? this.raise(first, limit) : this.ofBoth(first, second, limit);
  }

  /** The same for whichever order is cheaper. */
  private ofSplit(a: SubJoin, b: SubJoin, limit: number): number {
    const { sizeBounds } = this;
    if (sizeBounds) return this.beyondSizes(sizeBounds.ofSplit(a.set, b.set, limit), a, b, limit);
    if (!maySkip(a, b)) return maySkip(b, a) ? this.raise(a, limit) : this.ofBoth(a, b, limit);
    return Math.min(this.raise(b, limit), maySkip(b, a) ? this.raise(a, limit) : Infinity);
  }

  /** A size floor misses some costs, such as those of residual predicates. What it has missed in the inputs is added. */
  private beyondSizes(sizeFloor: number, a: SubJoin, b: SubJoin, limit: number): number {
    const floor = sizeFloor + this.missedIn(a, limit - sizeFloor);
    return floor + this.missedIn(b, limit - floor);
  }

  private missedIn(input: SubJoin, room: number): number {
    if (!(room > 0) || sets.isSingleton(input.set) || input.shortcuts || !this.sizeBounds) return 0;
    const counted = this.sizeBounds.ofSet(input.set);
    return Math.max(0, this.raise(input, counted + room) - counted);
  }

  private ofBoth(a: SubJoin, b: SubJoin, limit: number): number {
    // The smaller set is the quicker to settle, and leaves the other less room.
    if (sets.isSingleton(b.set)) this.raise(b, limit - a.floor);
    return this.raise(a, limit - b.floor) + this.raise(b, limit - a.floor);
  }

  /** Raises a set's floor until it is exact or reaches the limit. */
  raise(whole: SubJoin, limit: number): number {
    if (whole.isExact || whole.floor >= limit) return whole.floor;
    const least = whole.isInMemo ? 0 : this.leastOfSplits(whole.set, limit);
    whole.floor = least >= limit ? least : this.ask(whole.set, limit);
    whole.isExact = whole.floor < limit;
    return whole.floor;
  }

  /** It stops at the first split that may beat the limit. */
  private leastOfSplits(set: RelationSet, limit: number): number {
    const sides = this.trees.splits(set);
    let least = Infinity;
    for (let at = 0; at < sides.length && least >= limit; at++)
      least = Math.min(least, this.ofSplit(this.of(sides[at]), this.of(sets.minus(set, sides[at])), limit));
    return least;
  }
}

/** Whether the other input of a join has the keys for one of a relation's shortcuts. */
function maySkip({ shortcuts }: SubJoin, other: SubJoin): boolean {
  return shortcuts !== undefined && shortcuts.costPerRow(other.set) < Infinity;
}
