// The joins that make one set of relations, as the memo sees them: a queue that hands out the most promising first.
import {
  type Join,
  type JoinOrders,
  type Logical,
  type MultiJoin,
  type RelationSet,
  type Size,
  sets,
} from "../../algebra/index.js";
import type { Group } from "../group.js";
import type { InputFloors } from "./input-floors.js";
import type { JoinTrees } from "./join-trees.js";
import type { SizeFloors } from "./size-floors.js";

/** What the joins of one set need of the graph that they are part of. */
export interface WholeGraph {
  readonly trees: JoinTrees;
  readonly inputFloors: InputFloors;
  readonly sizeFloors?: SizeFloors;
  readonly areSizeFloorsBounds: boolean;
  readonly hasHadEnough: boolean;
  planOf(set: RelationSet): Logical;
  groupOf(set: RelationSet): Group;
  knownGroupOf(set: RelationSet): Group | undefined;
  keepUpWithMemo(): void;
  countJoin(): void;
}

/** A join is known by its number: twice the place of its split, and one more for the reverse order. */
interface Offer {
  readonly number: number;
  /** It costs no less. */
  readonly floor: number;
  /** Its size floor. Offers go out in this order even if that is only a guess, so that ties fall alike either way. */
  readonly rank: number;
}

const [WAITING, QUEUED, BUILT] = [0, 1, 2];

export class SetJoins implements JoinOrders {
  readonly plan: MultiJoin;
  private readonly sides: readonly RelationSet[];
  private knownSize?: Size;
  private states?: Uint8Array;
  /** The cheapest last. */
  private queue: Offer[] = [];
  /** No join that is still waiting has a lower floor. */
  private floorOfRest = 0;
  /** The place of the split that the search starts with, to have a cost to beat. */
  private firstSplit = 0;
  private nextInTurn = 0;

  constructor(
    private readonly graph: WholeGraph,
    private readonly set: RelationSet,
  ) {
    this.plan = { op: "multi-join", inputs: sets.members(set).map((index) => graph.trees.relations[index]), orders: this };
    this.sides = graph.trees.splits(set);
  }

  get size(): Size {
    this.knownSize ??= this.graph.trees.sizeOf(this.set);
    return this.knownSize;
  }

  get group(): Group {
    return this.graph.groupOf(this.set);
  }

  get hasBuilt(): boolean {
    return this.states?.includes(BUILT) ?? false;
  }

  anyTree(): Logical {
    return this.graph.trees.treeOf(this.set);
  }

  next(limit: number): { readonly join: Join; readonly floor: number } | undefined {
    this.graph.keepUpWithMemo();
    const states = this.states ?? this.start();
    const offer = limit === Infinity ? this.anyOffer(states) : this.offerBelow(limit, states);
    if (!offer) return undefined;
    states[offer.number] = BUILT;
    this.graph.inputFloors.of(this.set).isInMemo = true;
    if (limit < Infinity) this.graph.countJoin();
    return { join: this.join(offer.number), floor: offer.floor };
  }

  *splits(): Iterable<readonly Join[]> {
    const { graph } = this;
    for (let number = 0; number < 2 * this.sides.length; number += 2) {
      const orders = [number, number + 1]
        .filter((order) => this.isAllowed(order))
        .map((order) => [this.first(order), this.second(order)]);
      if (orders.length > 0) yield orders.map(([a, b]) => graph.trees.join(a, b, graph.planOf(a), graph.planOf(b)));
    }
  }

  leastHeldBack(): number {
    return this.queue.reduce((least, { floor }) => Math.min(least, floor), this.floorOfRest);
  }

  heldBack(): { readonly inputs: readonly Logical[]; readonly floor: number }[] {
    const least = this.leastHeldBack();
    return this.unbuilt().map((number) => ({
      inputs: [this.graph.planOf(this.first(number)), this.graph.planOf(this.second(number))],
      floor: Math.max(this.inputsFloor(number, 0), least),
    }));
  }

  /** The joins that have not been handed out, which stay so. */
  unbuiltJoins(): Join[] {
    const { graph } = this;
    const joins: Join[] = [];
    for (let number = 0; number < 2 * this.sides.length; number += 2) {
      const [a, b] = [this.first(number), this.second(number)];
      const [forward, reverse] = [this.isUnbuilt(number), this.isUnbuilt(number + 1)];
      if (!forward && !reverse) continue;
      const [left, right] = [graph.groupOf(a).reference, graph.groupOf(b).reference];
      if (forward) joins.push(graph.trees.join(a, b, left, right));
      if (reverse) joins.push(graph.trees.join(b, a, right, left));
    }
    return joins;
  }

  get unbuiltCount(): number {
    return this.unbuilt().length;
  }

  private isUnbuilt(number: number): boolean {
    return this.states?.[number] !== BUILT && this.isAllowed(number);
  }

  private unbuilt(): number[] {
    const numbers: number[] = [];
    for (let number = 0; number < 2 * this.sides.length; number++) if (this.isUnbuilt(number)) numbers.push(number);
    return numbers;
  }

  /** Its inputs are group references. */
  private join(number: number): Join {
    const { graph } = this;
    const first = this.first(number);
    const second = this.second(number);
    return graph.trees.join(first, second, graph.groupOf(first).reference, graph.groupOf(second).reference);
  }

  forgetFloors(): void {
    const group = this.graph.knownGroupOf(this.set);
    if (group && (group.expressions.length > 0 || group.multiJoins.length > 1))
      this.graph.inputFloors.of(this.set).isInMemo = true;
    this.floorOfRest = 0;
    this.queue = this.queue.map((offer) => ({ ...offer, floor: 0 }));
  }

  private first(number: number): RelationSet {
    const side = this.sides[number >> 1];
    return number & 1 ? sets.minus(this.set, side) : side;
  }

  private second(number: number): RelationSet {
    return this.first(number ^ 1);
  }

  private isAllowed(number: number): boolean {
    return this.graph.trees.allowsOrder(this.first(number), this.second(number));
  }

  private sizeFloor(number: number, limit: number): number {
    return this.graph.sizeFloors?.ofJoin(this.first(number), this.second(number), limit) ?? 0;
  }

  private inputsFloor(number: number, limit: number): number {
    const floors = this.graph.inputFloors;
    return floors.ofJoin(floors.of(this.first(number)), floors.of(this.second(number)), limit);
  }

  /** The joins of the best split need no word on their inputs, so a tree of any depth is searched without recursion. */
  private start(): Uint8Array {
    const states = new Uint8Array(2 * this.sides.length);
    const best = this.graph.sizeFloors?.bestSplit(this.set);
    this.firstSplit = best === undefined ? 0 : this.sides.indexOf(best);
    this.states = states;
    this.queueFirstSplit(states);
    return states;
  }

  /** Only while the queue is empty. */
  private queueFirstSplit(states: Uint8Array): void {
    const { queue, firstSplit } = this;
    for (let number = 2 * firstSplit; number < 2 * firstSplit + 2; number++)
      if (this.isUnbuilt(number)) this.enqueue(number, 0, states);
    if (queue.length === 2 && cheapestLast(queue[0], queue[1]) > 0) queue.reverse();
  }

  private enqueue(number: number, floor: number, states: Uint8Array): void {
    const rank = this.sizeFloor(number, Infinity);
    states[number] = QUEUED;
    this.queue.push({ number, rank, floor: this.graph.areSizeFloorsBounds ? rank : floor });
  }

  /** Without a limit no floor is of use, so after the best split the joins go out in turn. */
  private anyOffer(states: Uint8Array): Offer | undefined {
    if (this.queue.length === 0) this.queueFirstSplit(states);
    if (this.queue.length > 0) return this.queue.pop();
    while (this.nextInTurn < states.length && !this.isUnbuilt(this.nextInTurn)) this.nextInTurn++;
    if (this.nextInTurn < states.length) return { number: this.nextInTurn, floor: 0, rank: 0 };
    this.floorOfRest = Infinity;
    return undefined;
  }

  private offerBelow(limit: number, states: Uint8Array): Offer | undefined {
    for (;;) {
      const offer = this.queue.pop();
      if (!offer) {
        if (this.floorOfRest >= limit || this.graph.hasHadEnough) return undefined;
        this.queueBelow(limit, states);
        continue;
      }
      const floor = this.floorNow(offer, limit);
      if (floor < limit) return offer;
      states[offer.number] = WAITING;
      this.floorOfRest = Math.min(this.floorOfRest, floor);
    }
  }

  /** The limit may have fallen since the offer was queued, and the search may have learnt more about its inputs. */
  private floorNow({ number, floor }: Offer, limit: number): number {
    if (floor >= limit || number >> 1 === this.firstSplit) return floor;
    return this.graph.hasHadEnough ? limit : this.inputsFloor(number, limit);
  }

  private queueBelow(limit: number, states: Uint8Array): void {
    this.floorOfRest = Infinity;
    for (let number = 0; number < states.length; number++) {
      if (states[number] !== WAITING || !this.isAllowed(number)) continue;
      const floor = this.graph.areSizeFloorsBounds
        ? this.sizeFloor(number, limit)
        : this.inputsFloor(number, number >> 1 === this.firstSplit ? 0 : limit);
      if (floor < limit) this.enqueue(number, floor, states);
      else this.floorOfRest = Math.min(this.floorOfRest, floor);
    }
    if (this.queue.length > 1) this.queue.sort(cheapestLast);
  }
}

const cheapestLast = (a: Offer, b: Offer): number => b.rank - a.rank || b.number - a.number;
