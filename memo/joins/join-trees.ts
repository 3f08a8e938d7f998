import { type Column, type Join, type JoinKind, type Logical, type RelationSet, type Size, sets } from "../../algebra/index.js";

/** A space of join trees over some relations, as a join enumerator describes it to the search. */
export interface JoinTrees {
  readonly name: string;
  /** A sentence for `search.omissions`, if this space is not the one that was asked for. */
  readonly omission?: string;
  readonly relations: readonly Logical[];
  /** The kinds of join that its trees contain. */
  readonly kinds: readonly JoinKind[];
  /** The set of each relation by itself, and the set of them all. */
  readonly singletons: readonly RelationSet[];
  readonly all: RelationSet;
  /** The right inputs of its semi and anti joins. Though one is a join, a shortcut may lead into it. */
  readonly subqueries?: readonly RelationSet[];
  /** The number of `splits` of all its sets together. A single tree of n relations has n - 1. */
  readonly splitCount: number;
  /** One side of each way to split a set in two. */
  splits(set: RelationSet): readonly RelationSet[];
  /** Whether the sides of a split may be joined in this order. */
  allowsOrder(first: RelationSet, second: RelationSet): boolean;
  kindBetween(first: RelationSet, second: RelationSet): JoinKind;
  /** True only if the join of a split is sure to have an equality between its sides. */
  hasEquality(first: RelationSet, second: RelationSet): boolean;
  /** The join of the plans of a split's sides. */
  join(first: RelationSet, second: RelationSet, left: Logical, right: Logical): Join;
  /** The relations that some join may compare with a column. */
  partnersOf(column: Column): RelationSet;
  sizeOf(set: RelationSet): Size;
  /** Any one tree for a set. */
  treeOf(set: RelationSet): Logical;
}

/** All the sets of two or more relations in a space, from the whole downwards. */
export function setsOf(space: Pick<JoinTrees, "splits">, all: RelationSet): RelationSet[] {
  const found = [all];
  const seen = sets.newMap<boolean>(all);
  const visit = (set: RelationSet): void => {
    if (sets.isSingleton(set) || seen.get(set)) return;
    seen.set(set, true);
    found.push(set);
  };
  for (const set of found) {
    for (const side of space.splits(set)) {
      visit(side);
      visit(sets.minus(set, side));
    }
  }
  return found;
}
