// Chooses the plans that a rule is offered: new ones, and variants of those on which it fired or came near to it.
import { type Logical, nodesWithSubqueries, type TableSchema } from "../../algebra/index.js";
import type { Pattern } from "../../memo/index.js";
import { getOrAdd } from "../../support/index.js";
import type { Choices } from "../arbitraries/choices.js";
import { type PlanOptions, RandomPlans } from "../arbitraries/plans.js";
import { mutated } from "./mutations.js";
import { retyped } from "./retype.js";
import { matchedNodes, traitsOf } from "./traits.js";

export interface Offer {
  readonly plan: Logical;
  /** The set of tables that it is made of. */
  readonly tables: readonly TableSchema[];
}

const KEPT_FOR_A_FEATURE = 4;

/** Offers by what was notable about them. It hands out those with the rarest features most often. */
class Corpus {
  private readonly byFeature = new Map<string, { seen: number; offers: Offer[] }>();
  private readonly entries: { seen: number; offers: Offer[] }[] = [];

  constructor(private readonly choices: Choices) {}

  add(offer: Offer, features: Iterable<string>): void {
    for (const feature of features) {
      const entry = getOrAdd(this.byFeature, feature, () => this.entries[this.entries.push({ seen: 0, offers: [] }) - 1]);
      entry.offers[entry.seen++ % KEPT_FOR_A_FEATURE] = offer;
    }
  }

  pick(rivals: number): Offer | undefined {
    if (this.entries.length === 0) return undefined;
    const drawn = Array.from({ length: rivals }, () => this.choices.pick(this.entries));
    return this.choices.pick(drawn.reduce((rarest, entry) => (entry.seen < rarest.seen ? entry : rarest)).offers);
  }
}

export class PlanSearch {
  private readonly near: Corpus;
  private readonly firing: Corpus;
  private readonly waiting: Offer[];

  constructor(
    private readonly choices: Choices,
    /** Sets of tables that differ only in their types. The first is used most. */
    private readonly tableSets: readonly (readonly TableSchema[])[],
    private readonly options: PlanOptions & { readonly pattern: Pattern },
    /** They are offered first, and varied like any others. */
    private readonly seeds: readonly Offer[],
  ) {
    [this.near, this.firing, this.waiting] = [new Corpus(choices), new Corpus(choices), seeds.toReversed()];
  }

  next(): Offer {
    const { choices, seeds } = this;
    const seed = this.waiting.pop();
    if (seed) return seed;
    const parent = choices.either(
      () => undefined,
      () => undefined,
      () => (seeds.length > 0 ? choices.pick(seeds) : undefined),
      () => this.near.pick(6),
      () => this.firing.pick(2) ?? this.near.pick(12),
    );
    return (parent && (this.variantOf(parent) ?? this.variantOf(parent) ?? this.variantOf(parent))) ?? this.fresh();
  }

  /** `steps` tell how the rule went through the plan. */
  learn(offer: Offer, steps: ReadonlySet<string>, hasFired: boolean): void {
    this.near.add(offer, steps);
    if (!hasFired) return;
    const matched = matchedNodes(this.options.pattern, offer.plan);
    const below = nodesWithSubqueries(offer.plan).map((node) =>
      node.op === "scan" ? `table ${node.table.name}` : `over ${node.op}`,
    );
    this.firing.add(offer, new Set([...matched.flatMap(traitsOf), ...below]));
  }

  private variantOf({ plan, tables }: Offer): Offer | undefined {
    const { choices, tableSets } = this;
    if (tableSets.length > 1 && choices.oneIn(5)) {
      const others = choices.pick(tableSets);
      const result = others === tables ? undefined : retyped(plan, tables, others);
      return result && { plan: result, tables: others };
    }
    const once = mutated(plan, choices, tables, this.options);
    const result = once && choices.oneIn(3) ? (mutated(once, choices, tables, this.options) ?? once) : once;
    return result && { plan: result, tables };
  }

  /** Each plan draws on only some of what there is, since a plan with a little of everything seldom has two of a kind. */
  private fresh(): Offer {
    const { choices, tableSets } = this;
    const vocabulary = choices.oneIn(4) ? "common" : "full";
    const tables = vocabulary === "common" || choices.oneIn(3) ? tableSets[0] : choices.pick(tableSets);
    const depth = choices.pick(vocabulary === "common" ? [2, 2, 1] : [0, 0, 1, 1, 2]);
    return { plan: new RandomPlans(choices, tables, { ...this.options, vocabulary }).whole(depth), tables };
  }
}
