import { type RelationSet, relationSets as sets } from "../../toolkit/index.js";

/** An undirected graph over relations. */
export class Neighbourhoods {
  private readonly adjacent: RelationSet[];

  constructor(
    count: number,
    private readonly none: RelationSet,
  ) {
    this.adjacent = new Array<RelationSet>(count).fill(none);
  }

  /** Adds an edge from each relation of one set to each of the other. */
  link(a: RelationSet, b: RelationSet): void {
    this.lead(a, b);
    if (a !== b) this.lead(b, a);
  }

  private lead(from: RelationSet, to: RelationSet): void {
    for (const index of sets.members(from)) this.adjacent[index] = sets.union(this.adjacent[index], to);
  }

  /** It may include the set's own members. */
  around(set: RelationSet): RelationSet {
    let neighbours = this.none;
    for (let rest = set; !sets.isEmpty(rest); rest = sets.withoutLowest(rest)) {
      neighbours = sets.union(neighbours, this.adjacent[sets.lowestIndex(rest)]);
    }
    return neighbours;
  }

  /**
   * What can be reached from `start` without leaving `within`. If each part of `within` is known to hold one of the
   * `anchors`, then reaching all of those settles it.
   */
  component(start: RelationSet, within: RelationSet, anchors = within): RelationSet {
    let reached = start;
    for (let open = start; !sets.isEmpty(open); ) {
      const found = sets.minus(sets.intersection(this.adjacent[sets.lowestIndex(open)], within), reached);
      reached = sets.union(reached, found);
      if (sets.isSubset(anchors, reached)) return within;
      open = sets.union(sets.withoutLowest(open), found);
    }
    return reached;
  }

  components(set: RelationSet): RelationSet[] {
    const components: RelationSet[] = [];
    for (let rest = set; !sets.isEmpty(rest); rest = sets.minus(rest, components[components.length - 1])) {
      components.push(this.component(sets.lowest(rest), rest));
    }
    return components;
  }

  /** At least how many splits the connected subsets of a set have in all. It counts those of one spanning tree. */
  leastSplits(set: RelationSet): number {
    const order = [{ relation: sets.lowest(set), parent: -1, subtrees: 1, edges: 0 }];
    let unseen = sets.withoutLowest(set);
    for (const [parent, { relation }] of order.entries()) {
      for (
        let found = sets.intersection(this.around(relation), unseen);
        !sets.isEmpty(found);
        found = sets.withoutLowest(found)
      ) {
        order.push({ relation: sets.lowest(found), parent, subtrees: 1, edges: 0 });
        unseen = sets.minus(unseen, sets.lowest(found));
      }
    }
    // For each relation: the subtrees that have it at the top, and their edges. Each edge is one split.
    let splits = 0;
    for (const { parent, subtrees, edges } of order.toReversed()) {
      splits += edges;
      if (parent < 0 || splits > Number.MAX_SAFE_INTEGER) break;
      const above = order[parent];
      above.edges = above.edges * (1 + subtrees) + above.subtrees * (edges + subtrees);
      above.subtrees *= 1 + subtrees;
    }
    return splits;
  }

  isConnected(set: RelationSet): boolean {
    return this.component(sets.lowest(set), set) === set;
  }
}
