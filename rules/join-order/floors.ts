// Lower bounds on the cost of joining a set of relations, by top-down dynamic programming with branch and bound.
// It is the memo's search in miniature, on bare numbers, and tells the memo which few joins are worth building.
import { type RelationSet, type Size, sets } from "../../algebra/index.js";
import type { RuleContext } from "../../memo/index.js";
import type { JoinGraph } from "./join-graph.js";
import type { SubJoinSizes } from "./sizes.js";
import { hasShape, type Space } from "./spaces.js";

export interface SubJoin extends Size {
  readonly set: RelationSet;
  /** No tree for the set costs less, not counting its relations. */
  floor: number;
  /** One side of the split that reaches the floor, once the floor is exact. */
  best?: RelationSet;
}

export class Floors {
  private readonly subJoins = new Map<RelationSet, SubJoin>();
  private readonly joinFloor: (first: Size, second: Size, output: Size) => number;
  private readonly shares: ReadonlyMap<string, number | undefined>;

  constructor(
    private readonly graph: JoinGraph,
    readonly space: Space,
    private readonly sizes: SubJoinSizes,
    private readonly context: RuleContext,
  ) {
    // Without true floors, result sizes still tell which orders look best.
    this.joinFloor = context.costModel.joinFloor?.bind(context.costModel) ?? ((_first, _second, output) => output.rows);
    this.shares = new Map(
      [...new Set(graph.tree.joins.map(({ plan }) => plan.kind))].map((kind) => [kind, context.joinFloorShare(kind)]),
    );
  }

  /** Whether the floors are true bounds, so that joins may be left unbuilt on their word. */
  get areBounds(): boolean {
    return this.context.costModel.joinFloor !== undefined && ![...this.shares.values()].includes(undefined);
  }

  subJoin(set: RelationSet): SubJoin {
    let subJoin = this.subJoins.get(set);
    if (!subJoin) {
      const { rows, width } = this.sizes.sizeOf(set);
      subJoin = { set, rows, width, floor: 0, best: sets.isSingleton(set) ? set : undefined };
      this.subJoins.set(set, subJoin);
    }
    return subJoin;
  }

  /** The floor of the one join that makes `whole`, with its inputs in this order. */
  ownFloor(first: SubJoin, second: SubJoin, whole: SubJoin): number {
    const due = this.graph.nonInner.length > 0 ? this.graph.nonInnerBetween(first.set, second.set) : undefined;
    const share = this.shares.get(due?.plan.kind ?? "inner") ?? 1;
    const floor = this.joinFloor(first, second, whole);
    // A non-inner join has one logical order, but may be run either way round.
    return share * (due ? Math.min(floor, this.joinFloor(second, first, whole)) : floor);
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
    const { shape } = this.space;
    let bound = limit;
    let least = Infinity;
    for (const side of this.space.splits(whole.set)) {
      const a = this.subJoin(side);
      const b = this.subJoin(sets.minus(whole.set, side));
      const own = Math.min(
        hasShape(shape, a.set, b.set) ? this.ownFloor(a, b, whole) : Infinity,
        hasShape(shape, b.set, a.set) ? this.ownFloor(b, a, whole) : Infinity,
      );
      const floor = own + this.inputsFloor(a, b, bound - own);
      least = Math.min(least, floor);
      if (floor < bound && a.best !== undefined && b.best !== undefined) {
        bound = floor;
        whole.best = side;
      }
    }
    whole.floor = whole.best === undefined ? Math.max(least, limit) : bound;
  }
}
