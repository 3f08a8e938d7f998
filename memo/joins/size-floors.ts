// Where many orders cost about the same, the inputs of a join rule out little, and its own cost has to count too.
// This is dynamic programming on bare numbers, with a floor for each join from its sizes alone.
import { type JoinKind, keepsRightColumns, type RelationSet, type SetMap, sets } from "../../algebra/index.js";
import type { JoinFloor } from "../../cost/index.js";
import type { InputFloors, SizeBounds } from "./input-floors.js";
import type { JoinTrees } from "./join-trees.js";
import type { Shortcuts } from "./shortcuts.js";

interface Sized {
  readonly set: RelationSet;
  readonly rows: number;
  readonly shortcuts: Shortcuts | undefined;
  /** What it adds to a join of which it is the first input, the second input, or the result. */
  readonly asFirst: number;
  readonly asSecond: number;
  readonly asOutput: number;
  /** No plan for it costs less. Once it is solved, that is the floor of its cheapest tree. */
  floor: number;
  isSolved: boolean;
  /** One side of that tree's top join. */
  best: RelationSet | undefined;
}

export class SizeFloors implements SizeBounds {
  private readonly known: SetMap<Sized>;
  private readonly leastFactor: number;
  private readonly innerFactor: number;

  constructor(
    private readonly trees: JoinTrees,
    private readonly inputs: InputFloors,
    private readonly joinFloor: JoinFloor,
    /** For each kind of join, the part of the floor that all its rules have promised to cost. */
    private readonly factors: ReadonlyMap<JoinKind, number>,
  ) {
    this.leastFactor = Math.min(...factors.values());
    this.innerFactor = factors.get("inner") ?? 0;
    this.known = sets.newMap(trees.all);
  }

  /** No plan of the join of two sets costs less. It is worked out only as far as it takes to reach the limit. */
  ofJoin(first: RelationSet, second: RelationSet, limit: number): number {
    return this.floorOf(this.sized(first), this.sized(second), this.sized(sets.union(first, second)), limit, false);
  }

  /** The same for whichever order is cheaper. */
  ofSplit(a: RelationSet, b: RelationSet, limit: number): number {
    return this.floorOf(this.sized(a), this.sized(b), this.sized(sets.union(a, b)), limit, true);
  }

  ofSet(set: RelationSet): number {
    return this.solved(set).floor;
  }

  /** One side of the split with the lowest floor. */
  bestSplit(set: RelationSet): RelationSet | undefined {
    return this.solved(set).best;
  }

  private solved(set: RelationSet): Sized {
    const whole = this.sized(set);
    if (!whole.isSolved) this.solve(whole);
    return whole;
  }

  private sized(set: RelationSet): Sized {
    return this.known.get(set) ?? this.add(set);
  }

  private add(set: RelationSet): Sized {
    const { joinFloor, inputs } = this;
    const size = this.trees.sizeOf(set);
    const isRelation = sets.isSingleton(set);
    const asOutput = joinFloor.output(size);
    const sized = {
      set,
      rows: size.rows,
      shortcuts: isRelation || this.trees.subqueries?.includes(set) ? inputs.of(set).shortcuts : undefined,
      asFirst: joinFloor.first(size),
      asSecond: joinFloor.second(size),
      asOutput,
      floor: isRelation ? inputs.raise(inputs.of(set), Infinity) : this.leastFactor * asOutput,
      isSolved: isRelation,
      best: undefined,
    };
    this.known.set(set, sized);
    return sized;
  }

  private solve(whole: Sized): void {
    const leastOutput = this.leastFactor * whole.asOutput;
    let least = Infinity;
    for (const side of this.trees.splits(whole.set)) {
      const a = this.sized(side);
      const b = this.sized(sets.minus(whole.set, side));
      if (leastToRead(a) + leastToRead(b) + leastOutput >= least) continue;
      const floor = this.floorOf(a, b, whole, least, true);
      if (floor >= least) continue;
      least = floor;
      whole.best = side;
    }
    whole.floor = least;
    whole.isSolved = true;
  }

  /** Solves the inputs one by one, for as long as the join may beat the limit. */
  private floorOf(a: Sized, b: Sized, whole: Sized, limit: number, inEitherOrder: boolean): number {
    const { trees } = this;
    const kind = trees.kindBetween(a.set, b.set);
    const factor = kind === "inner" ? this.innerFactor : (this.factors.get(kind) ?? 0);
    const inputFactor = trees.hasEquality(a.set, b.set) ? factor : 0;
    // Any other kind of join has one logical order, but may run either way round.
    const aFirst = kind !== "inner" || trees.allowsOrder(a.set, b.set);
    const bFirst = kind !== "inner" || (inEitherOrder && trees.allowsOrder(b.set, a.set));
    for (;;) {
      const inputs = Math.min(
        aFirst ? inputsFloor(a, b, inputFactor, kind) : Infinity,
        bFirst ? inputsFloor(b, a, inputFactor, kind) : Infinity,
      );
      const floor = inputs + factor * whole.asOutput;
      if (floor >= limit || (a.isSolved && b.isSolved)) return floor;
      this.solve(a.isSolved ? b : a);
    }
  }
}

const leastToRead = ({ shortcuts, floor }: Sized): number => (shortcuts ? 0 : floor);

function inputsFloor(first: Sized, second: Sized, factor: number, kind: JoinKind): number {
  const perRow = second.shortcuts ? second.shortcuts.costPerRow(first.set) : Infinity;
  // A lookup that stops at its first match costs less than the shortcut says.
  const searches = keepsRightColumns(kind) ? Math.max(1, first.rows) : 0;
  const bySearching = perRow < Infinity ? factor * searches * perRow : Infinity;
  return first.floor + factor * first.asFirst + Math.min(bySearching, second.floor + factor * second.asSecond);
}
