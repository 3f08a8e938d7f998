import { type Logical, type RelationSet, sets } from "../../algebra/index.js";
import type { RuleContext } from "../rule.js";
import type { JoinTrees } from "./join-trees.js";

/** The ways in which a join can reach one relation's rows without running its plan, as a search of an index does. */
export class Shortcuts {
  /** The cheapest first. For each key, a way has the relations that can supply its value. */
  private constructor(private readonly ways: readonly { partners: readonly RelationSet[]; costPerRow: number }[]) {}

  static into(relation: Logical, trees: JoinTrees, context: RuleContext): Shortcuts | undefined {
    const ways = context
      .shortcuts(relation)
      .filter(({ kinds }) => kinds?.some((kind) => trees.kinds.includes(kind)) ?? true)
      .map(({ keys, costPerRow }) => ({ partners: keys.map((key) => trees.partnersOf(key)), costPerRow }));
    return ways.length > 0 ? new Shortcuts(ways.sort((a, b) => a.costPerRow - b.costPerRow)) : undefined;
  }

  /** For each row of the join's other input. It is infinite if that lacks the keys for every way. */
  costPerRow(other: RelationSet): number {
    for (const { partners, costPerRow } of this.ways) if (overlapsEach(partners, other)) return costPerRow;
    return Infinity;
  }
}

function overlapsEach(many: readonly RelationSet[], set: RelationSet): boolean {
  for (let at = 0; at < many.length; at++) if (!sets.overlaps(many[at], set)) return false;
  return true;
}
