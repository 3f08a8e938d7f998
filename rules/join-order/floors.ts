// Lower bounds on the cost of joining a set of relations, by top-down dynamic programming with branch and bound.
// It is the memo's search in miniature, on bare numbers, and tells the memo which few joins are worth building.
import { type RelationSet, type Size, sets } from "../../algebra/index.js";
import { cOut, type JoinFloor } from "../../cost/index.js";
import type { RuleContext } from "../../memo/index.js";
import type { JoinGraph } from "./join-graph.js";
import type { SubJoinSizes } from "./sizes.js";
import { hasShape, type Space } from "./spaces.js";

export interface SubJoin {
  readonly set: RelationSet;
  readonly size: Size;
  /** What it adds to the floor of a join of which it is the first input, the second input, or the result. */
  readonly asFirst: number;
  readonly asSecond: number;
  readonly asOutput: number;
  /** No tree for the set costs less, not counting the plans of its relations. */
  floor: number;
  /** One side of the split that reaches the floor, once the floor is exact. */
  best: RelationSet | undefined;
  /** Whether a search under some limit has failed. */
  hasFailed: boolean;
}

export class Floors {
  private readonly subJoins = new Map<RelationSet, SubJoin>();
  private readonly joinFloor: JoinFloor;
  private readonly shares: ReadonlyMap<string, number | undefined>;
  private readonly innerShare: number;
  private readonly leastShare: number;
  /** For each relation, the least that it adds to the one join that reads it. */
  private readonly intake: number[];

  constructor(
    private readonly graph: JoinGraph,
    readonly space: Space,
    private readonly sizes: SubJoinSizes,
    private readonly context: RuleContext,
  ) {
    // Without true floors, result sizes still tell which orders look best.
    this.joinFloor = context.costModel.joinFloor ?? cOut.joinFloor;
    const kinds = new Set(graph.tree.joins.map(({ plan }) => plan.kind));
    this.shares = new Map([...kinds].map((kind) => [kind, context.joinFloorShare(kind)]));
    this.innerShare = this.shares.get("inner") ?? 1;
    this.leastShare = Math.min(...[...this.shares.values()].map((share) => share ?? 1));
    this.intake = graph.tree.singletons
      .map((set) => this.subJoin(set))
      .map(({ asFirst, asSecond }) => Math.min(asFirst, asSecond));
  }

  /** Whether the floors are true bounds, so that joins may be left unbuilt on their word. */
  get areBounds(): boolean {
    return this.context.costModel.joinFloor !== undefined && ![...this.shares.values()].includes(undefined);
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
    const floor = isRelation ? 0 : this.leastShare * (asOutput + sets.sumOver(set, this.intake));
    const subJoin = {
      set,
      size,
      asFirst: first(size),
      asSecond: second(size),
      asOutput,
      floor,
      best: isRelation ? set : undefined,
      hasFailed: false,
    };
    this.subJoins.set(set, subJoin);
    return subJoin;
  }

  /** The floor of the one join that makes `whole`, with its inputs in this order. */
  ownFloor(first: SubJoin, second: SubJoin, whole: SubJoin): number {
    const due = this.graph.nonInner.length > 0 ? this.graph.nonInnerBetween(first.set, second.set) : undefined;
    if (!due) return this.innerShare * (first.asFirst + second.asSecond + whole.asOutput);
    // A non-inner join has one logical order, but may be run either way round.
    const inputs = Math.min(first.asFirst + second.asSecond, second.asFirst + first.asSecond);
    return (this.shares.get(due.plan.kind) ?? 1) * (inputs + whole.asOutput);
  }

  /** The floor of a join's two inputs. It is exact if that is below the limit, and otherwise at least the limit. */
  inputsFloor(a: SubJoin, b: SubJoin, limit: number): number {
    if (a.floor + b.floor < limit) this.refine(a, limit - b.floor);
    if (a.best !== undefined && a.floor + b.floor < limit) this.refine(b, limit - a.floor);
    return a.best === undefined || b.best === undefined ? Math.max(limit, a.floor + b.floor) : a.floor + b.floor;
  }

  /** Makes a floor exact, or else raises it to at least the limit. */
  refine(whole: SubJoin, limit: number): void {
    if (whole.best !== undefined || whole.floor >= limit) return;
    // A set that is asked about twice would be asked again and again, each time with a slightly higher limit.
    const reach = whole.hasFailed ? Infinity : limit;
    const sides = this.space.splits(whole.set);
    let bound = reach;
    let least = Infinity;
    // The likeliest split goes first, to give the others a tight bound.
    for (let index = -1; index < sides.length; index++) {
      const side = index < 0 ? this.likeliest(sides, whole) : sides[index];
      if (side === undefined) break;
      const a = this.subJoin(side);
      const b = this.subJoin(sets.minus(whole.set, side));
      const own = this.splitFloor(a, b, whole);
      const floor = own + this.inputsFloor(a, b, bound - own);
      least = Math.min(least, floor);
      if (floor < bound && a.best !== undefined && b.best !== undefined) {
        bound = floor;
        whole.best = side;
      }
    }
    whole.hasFailed = whole.best === undefined;
    whole.floor = whole.hasFailed ? Math.max(least, reach) : bound;
  }

  private likeliest(sides: readonly RelationSet[], whole: SubJoin): RelationSet | undefined {
    let likeliest: RelationSet | undefined;
    let least = Infinity;
    for (const side of sides) {
      const a = this.subJoin(side);
      const b = this.subJoin(sets.minus(whole.set, side));
      const floor = this.splitFloor(a, b, whole) + a.floor + b.floor;
      if (likeliest === undefined || floor < least) [likeliest, least] = [side, floor];
    }
    return likeliest;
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
