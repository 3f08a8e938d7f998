// Lower bounds on the cost of joining a set of relations, by top-down dynamic programming with branch and bound.
// It is the memo's search in miniature, on bare numbers, and tells the memo which few joins are worth building.

import { type JoinKind, type RelationSet, type SetMap, sets } from "../../algebra/index.js";
import { cOut, type JoinFloor } from "../../cost/index.js";
import type { RuleContext } from "../../memo/index.js";
import type { JoinGraph } from "./join-graph.js";
import { type Lookups, lookupsInto } from "./lookups.js";
import type { SubJoinSizes } from "./sizes.js";
import { hasShape, type Space } from "./spaces.js";

export interface SubJoin {
  readonly set: RelationSet;
  /** How many lookups it makes as a first input. */
  readonly probes: number;
  /** For a relation that a join can reach through an index. */
  lookups: Lookups | undefined;
  /** What it adds to the floor of a join of which it is the first input, the second input, or the result. */
  readonly asFirst: number;
  readonly asSecond: number;
  readonly asOutput: number;
  /** No tree for the set costs less, beyond the plans of its relations. Lookups, which spare those, can make it negative. */
  floor: number;
  /** One side of the split that reaches the floor, once the floor is exact. */
  best: RelationSet | undefined;
}

function kindsIn({ tree }: JoinGraph): JoinKind[] {
  return [...new Set(tree.joins.map(({ plan }) => plan.kind))];
}

/** Whether floors are true bounds, so that joins may be left unbuilt on their word. */
export function floorsAreBounds(graph: JoinGraph, context: RuleContext): boolean {
  return context.costModel.joinFloor !== undefined && kindsIn(graph).every((kind) => context.joinFloorShare(kind) !== undefined);
}

export class Floors {
  private readonly subJoins: SetMap<SubJoin>;
  private readonly joinFloor: JoinFloor;
  private readonly shares: ReadonlyMap<string, number | undefined>;
  private readonly innerShare: number;
  private readonly leastShare: number;
  /** For each relation, the least that it adds to the one join that reads it. */
  private readonly intake: number[];

  constructor(
    private readonly graph: JoinGraph,
    readonly space: Space,
    readonly sizes: SubJoinSizes,
    private readonly context: RuleContext,
  ) {
    this.subJoins = sets.newMap(graph.all);
    // Without true floors, result sizes still tell which orders look best.
    this.joinFloor = context.costModel.joinFloor ?? cOut.joinFloor;
    this.shares = new Map(kindsIn(graph).map((kind) => [kind, context.joinFloorShare(kind)]));
    this.innerShare = this.shares.get("inner") ?? 1;
    this.leastShare = Math.min(...[...this.shares.values()].map((share) => share ?? 1));
    this.intake = graph.tree.singletons.map((set) => {
      const relation = this.subJoin(set);
      relation.lookups = lookupsInto(sizes.relations[sets.lowestIndex(set)], graph, context);
      const asRead = this.leastShare * Math.min(relation.asFirst, relation.asSecond);
      return relation.lookups
        ? Math.min(asRead, this.leastShare * relation.lookups.costPerRow(graph.all) - relation.lookups.saving)
        : asRead;
    });
  }

  get areBounds(): boolean {
    return floorsAreBounds(this.graph, this.context);
  }

  subJoin(set: RelationSet): SubJoin {
    return this.subJoins.get(set) ?? this.add(set);
  }

  /** Whatever its tree, a set has to read each of its relations and make its result. That is its first floor. */
  private add(set: RelationSet): SubJoin {
    const size = this.sizes.sizeOf(set);
    const { first, second, output } = this.joinFloor;
    const isRelation = sets.isSingleton(set);
    const asOutput = output(size);
    const floor = isRelation ? 0 : this.leastShare * asOutput + sets.sumOver(set, this.intake);
    const subJoin = {
      set,
      probes: Math.max(1, size.rows),
      lookups: undefined,
      asFirst: first(size),
      asSecond: second(size),
      asOutput,
      floor,
      best: isRelation ? set : undefined,
    };
    this.subJoins.set(set, subJoin);
    return subJoin;
  }

  /** The floor of the one join that makes `whole`, with its inputs in this order. */
  ownFloor(first: SubJoin, second: SubJoin, whole: SubJoin): number {
    const due = this.graph.nonInner.length > 0 ? this.graph.nonInnerBetween(first.set, second.set) : undefined;
    if (!due) return this.orderedFloor(first, second, whole, this.innerShare, true);
    // A non-inner join has one logical order, but may be run either way round. Only as an inner join, which a rule
    // with a lower share may make of it, can it look up the rows that it preserves.
    const share = this.shares.get(due.plan.kind) ?? 1;
    const mayLookUp = (side: SubJoin): boolean => share < 1 || (due.plan.kind !== "full" && side.set === due.right);
    return Math.min(
      this.orderedFloor(first, second, whole, share, mayLookUp(second)),
      this.orderedFloor(second, first, whole, share, mayLookUp(first)),
    );
  }

  private orderedFloor(first: SubJoin, second: SubJoin, whole: SubJoin, share: number, mayLookUp: boolean): number {
    const { lookups } = second;
    const base = share * (first.asFirst + whole.asOutput);
    if (!lookups || !mayLookUp) return base + share * second.asSecond;
    const perRow = lookups.costPerRow(first.set);
    return (
      base + Math.min(share * second.asSecond, perRow < Infinity ? share * first.probes * perRow - lookups.saving : Infinity)
    );
  }

  /** Whether a split's two inputs may cost less than the limit. Their floors are made exact only as far as it takes. */
  inputsMayBeat(a: SubJoin, b: SubJoin, limit: number): boolean {
    return a.floor + b.floor < limit && this.solve(a) + b.floor < limit && a.floor + this.solve(b) < limit;
  }

  /** Makes a floor exact. Passing limits down as well would mostly have sets searched twice. */
  solve(whole: SubJoin): number {
    if (whole.best !== undefined) return whole.floor;
    let least = Infinity;
    for (const side of this.space.splits(whole.set)) {
      const a = this.subJoin(side);
      const b = this.subJoin(sets.minus(whole.set, side));
      // Only a lookup can bring a join's own floor below zero.
      if (a.floor + b.floor - (a.lookups?.saving ?? 0) - (b.lookups?.saving ?? 0) >= least) continue;
      const own = this.splitFloor(a, b, whole);
      if (!this.inputsMayBeat(a, b, least - own)) continue;
      least = own + a.floor + b.floor;
      whole.best = side;
    }
    whole.floor = least;
    return least;
  }

  /** The own floor of the cheaper order that the space's shape allows. */
  private splitFloor(a: SubJoin, b: SubJoin, whole: SubJoin): number {
    const { shape } = this.space;
    return Math.min(
      hasShape(shape, a.set, b.set) ? this.ownFloor(a, b, whole) : Infinity,
      hasShape(shape, b.set, a.set) ? this.ownFloor(b, a, whole) : Infinity,
    );
  }
}
