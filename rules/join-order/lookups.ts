// What the floors have to know about joins that read a relation through an index.
import { type Logical, type RelationSet, sets } from "../../algebra/index.js";
import type { RuleContext } from "../../memo/index.js";
import type { JoinGraph } from "./join-graph.js";

export class Lookups {
  constructor(
    /** The cost of the relation's own plan, which a lookup spares. */
    readonly saving: number,
    /** The cheapest first. Each key needs one of its partners in the first input. */
    private readonly ways: readonly { readonly partners: readonly RelationSet[]; readonly costPerRow: number }[],
  ) {}

  /** Infinite if the first input offers no index its keys. */
  costPerRow(first: RelationSet): number {
    for (const { partners, costPerRow } of this.ways) if (overlapsEach(partners, first)) return costPerRow;
    return Infinity;
  }
}

function overlapsEach(many: readonly RelationSet[], set: RelationSet): boolean {
  for (const other of many) if (!sets.overlaps(other, set)) return false;
  return true;
}

export function lookupsInto(relation: Logical, graph: JoinGraph, context: RuleContext): Lookups | undefined {
  const ways = context
    .shortcuts(relation)
    .map(({ keys, costPerRow }) => ({ partners: keys.map((key) => graph.partnersOf(key)), costPerRow }))
    .filter(({ partners }) => overlapsEach(partners, graph.all))
    .sort((a, b) => a.costPerRow - b.costPerRow);
  return ways.length > 0 ? new Lookups(context.cost(relation), ways) : undefined;
}
