// Offers a space's joins to the memo, one group at a time and only as they are asked for.

import { getOrAdd, type JoinOrders, type Logical, type RelationSet, sets } from "../../algebra/index.js";
import type { RuleContext } from "../../memo/index.js";
import type { Floors, SubJoin } from "./floors.js";
import type { JoinGraph } from "./join-graph.js";
import { allowsOrder } from "./spaces.js";

interface OrderedSplit {
  readonly first: SubJoin;
  readonly second: SubJoin;
  readonly ownFloor: number;
}

const isBest = ({ first, second }: OrderedSplit, { best }: SubJoin): boolean => first.set === best || second.set === best;
const floorOf = ({ first, second, ownFloor }: OrderedSplit): number => first.floor + second.floor + ownFloor;

/** Under `auto`, the work that the memo may put into one graph's joins. It takes this much only where floors say little. */
const AUTO_MEMO_WORK = 3_000_000;

export class LazyOrders {
  readonly report: { readonly relations: number; strategy: string };
  private readonly plans = new Map<RelationSet, Logical>();
  private readonly mayHoldBack: boolean;
  private workAtFirstOffer?: number;

  constructor(
    private readonly graph: JoinGraph,
    private readonly floors: Floors,
    private readonly context: RuleContext,
  ) {
    this.report = { relations: graph.tree.relations.length, strategy: floors.space.name };
    this.mayHoldBack = floors.areBounds;
  }

  /** A relation itself, or the one multi-join that stands for all the set's trees. */
  planOf(set: RelationSet): Logical {
    const { relations } = this.floors.sizes;
    if (sets.isSingleton(set)) return relations[sets.lowestIndex(set)];
    return getOrAdd(this.plans, set, () => ({
      op: "multi-join",
      inputs: sets.members(set).map((index) => relations[index]),
      orders: this.ordersOf(this.floors.subJoin(set)),
    }));
  }

  private ordersOf(whole: SubJoin): JoinOrders {
    let unbuilt: OrderedSplit[] | undefined;
    const next: JoinOrders["next"] = (limit) => {
      const bound = this.mayHoldBack ? limit : Infinity;
      if (whole.floor >= bound || this.floors.solve(whole) >= bound) return undefined;
      unbuilt ??= this.orderedSplits(whole);
      const index = unbuilt.findLastIndex(({ first, second, ownFloor }) =>
        this.floors.inputsMayBeat(first, second, bound - ownFloor),
      );
      if (index < 0) return undefined;
      if (bound < Infinity && !isBest(unbuilt[index], whole) && this.hasHadEnough()) return undefined;
      const [{ first, second, ownFloor }] = unbuilt.splice(index, 1);
      const join = this.graph.join(first.set, second.set, this.planOf(first.set), this.planOf(second.set));
      return { join, floor: this.mayHoldBack ? ownFloor + first.floor + second.floor : -Infinity };
    };
    const heldBack: JoinOrders["heldBack"] = () =>
      (unbuilt ?? this.orderedSplits(whole)).map((split) => ({
        inputs: [this.planOf(split.first.set), this.planOf(split.second.set)],
        floor: Math.max(whole.floor, floorOf(split)),
      }));
    return { size: this.floors.sizes.sizeOf(whole.set), anyTree: () => this.floors.sizes.treeOf(whole.set), next, heldBack };
  }

  /** From then on, a group that has a bound gets only the split with the least floor. */
  private hasHadEnough(): boolean {
    const { joinSpace, budget } = this.context;
    this.workAtFirstOffer ??= budget.work;
    if (joinSpace !== "auto" || budget.work - this.workAtFirstOffer <= AUTO_MEMO_WORK) return false;
    this.report.strategy = `${this.floors.space.name}, in part`;
    return true;
  }

  /** The most promising last. */
  private orderedSplits(whole: SubJoin): OrderedSplit[] {
    const { floors, graph } = this;
    const splits: OrderedSplit[] = [];
    for (const side of floors.space.splits(whole.set)) {
      const sides = [floors.subJoin(side), floors.subJoin(sets.minus(whole.set, side))];
      for (const [first, second] of [sides, sides.toReversed()]) {
        if (allowsOrder(graph, floors.space.shape, first.set, second.set))
          splits.push({ first, second, ownFloor: floors.ownFloor(first, second, whole) });
      }
    }
    return splits.sort((a, b) => Number(isBest(a, whole)) - Number(isBest(b, whole)) || floorOf(b) - floorOf(a));
  }
}
