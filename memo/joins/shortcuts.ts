import { type RelationSet, sets } from "../../algebra/index.js";
import type { RuleContext } from "../rule.js";
import type { JoinTrees } from "./join-trees.js";

interface Way {
  /** For each key, the relations that can supply its value. */
  readonly partners: readonly RelationSet[];
  readonly costPerRow: number;
}

/** The ways in which a join can reach one input's rows without running its plan, as a search of an index does. */
export class Shortcuts {
  /** The cheapest first. */
  private constructor(private readonly ways: readonly Way[]) {}

  static into(set: RelationSet, trees: JoinTrees, context: RuleContext): Shortcuts | undefined {
    const ways: Way[] = [];
    for (const { keys, costPerRow, kinds } of context.shortcuts(trees.treeOf(set))) {
      if (kinds && !kinds.some((kind) => trees.kinds.includes(kind))) continue;
      const partners = keys.map((key) => sets.minus(trees.partnersOf(key), set));
      if (!partners.some(sets.isEmpty)) ways.push({ partners, costPerRow });
    }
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
