import { type RelationSet, sets } from "../../algebra/index.js";

/** An undirected graph over relations. */
export class Neighbourhoods {
  private readonly adjacent: RelationSet[];

  constructor(
    count: number,
    private readonly none: RelationSet,
  ) {
    this.adjacent = Array.from({ length: count }, () => none);
  }

  /** Adds an edge from each relation of one set to each of the other. */
  link(a: RelationSet, b: RelationSet): void {
    for (const index of sets.members(a)) this.adjacent[index] = sets.union(this.adjacent[index], b);
    for (const index of sets.members(b)) this.adjacent[index] = sets.union(this.adjacent[index], a);
  }

  /** It may include the set's own members. */
  around(set: RelationSet): RelationSet {
    let neighbours = this.none;
    for (let rest = set; !sets.isEmpty(rest); rest = sets.withoutLowest(rest)) {
      neighbours = sets.union(neighbours, this.adjacent[sets.lowestIndex(rest)]);
    }
    return neighbours;
  }

  /** What can be reached from `start` without leaving `within`. */
  component(start: RelationSet, within: RelationSet): RelationSet {
    let reached = start;
    for (let frontier = start; !sets.isEmpty(frontier) && reached !== within; reached = sets.union(reached, frontier)) {
      frontier = sets.minus(sets.intersection(this.around(frontier), within), reached);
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

  isConnected(set: RelationSet): boolean {
    return this.component(sets.lowest(set), set) === set;
  }
}
