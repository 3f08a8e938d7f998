// The ways to cut a connected set of relations into two connected sets. Each cut is given once, by one of its sides.
import { type RelationSet, relationSets as sets } from "../../toolkit/index.js";
import type { Neighbourhoods } from "./neighbourhoods.js";

/**
 * Grows a connected side from the lowest relation, one neighbour at a time. When that breaks the rest into pieces,
 * the side swallows all but one, so no time goes into sets that are not cuts (Fender and Moerkotte, 2012).
 */
export function allCuts(set: RelationSet, edges: Neighbourhoods): RelationSet[] {
  const cuts = new CutFinder(set, edges);
  const none = sets.minus(set, set);
  cuts.growInto(none, sets.lowest(set), none, none);
  return cuts.sides;
}

class CutFinder {
  readonly sides: RelationSet[] = [];

  constructor(
    private readonly set: RelationSet,
    private readonly edges: Neighbourhoods,
  ) {}

  /** `barred` stays out of the side: the cuts that have any of it inside are found by other calls. */
  growInto(side: RelationSet, added: RelationSet, neighbours: RelationSet, barred: RelationSet): void {
    const { set, edges } = this;
    let rest = sets.minus(set, sets.union(side, added));
    const touched = sets.intersection(edges.around(added), rest);
    // What was connected stays so without a relation that had only one neighbour in it.
    const isWhole = sets.isSingleton(touched);
    while (!sets.isEmpty(rest) && sets.isSubset(barred, rest)) {
      const other = isWhole ? rest : edges.component(sets.lowest(sets.isEmpty(barred) ? rest : barred), rest, touched);
      rest = sets.minus(rest, other);
      if (!sets.isSubset(barred, other)) return;
      const grown = sets.minus(set, other);
      this.sides.push(grown);
      const frontier = sets.intersection(sets.union(neighbours, touched), other);
      let passed = barred;
      for (let open = sets.minus(frontier, barred); !sets.isEmpty(open); open = sets.withoutLowest(open)) {
        this.growInto(grown, sets.lowest(open), frontier, passed);
        passed = sets.union(passed, sets.lowest(open));
      }
    }
  }
}

/** The cuts that take off a single relation. */
export function singleCuts(set: RelationSet, edges: Neighbourhoods): RelationSet[] {
  if (sets.isSingleton(sets.withoutLowest(set))) return [sets.lowest(set)];
  const sides: RelationSet[] = [];
  for (let open = set; !sets.isEmpty(open); open = sets.withoutLowest(open)) {
    const side = sets.minus(set, sets.lowest(open));
    if (edges.isConnected(side)) sides.push(side);
  }
  return sides;
}
