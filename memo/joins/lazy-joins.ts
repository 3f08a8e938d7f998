// The joins of one graph. They enter the memo one at a time, as the search asks for them, and floors hold back those
// that cannot win.
import { type JoinKind, type Logical, type RelationSet, type SetMap, sets } from "../../algebra/index.js";
import { inferJoinFloor, type JoinFloor } from "../../cost/index.js";
import { blamedOn, sum } from "../../support/index.js";
import { type Allowances, MIXED_JOIN_WEIGHT } from "../budget.js";
import type { Group, Origin } from "../group.js";
import type { Memo } from "../memo.js";
import { matchesRoot } from "../pattern.js";
import { runsItsInputs } from "../rule.js";
import type { RuleRunner } from "../rule-runner.js";
import { InputFloors } from "./input-floors.js";
import { type JoinTrees, setsOf } from "./join-trees.js";
import { SetJoins, type WholeGraph } from "./set-joins.js";
import { Shortcuts } from "./shortcuts.js";
import { SizeFloors } from "./size-floors.js";

/** What the joins need of the search. */
export interface Host {
  readonly memo: Memo;
  readonly runner: RuleRunner;
  readonly allowances: Allowances;
  readonly omissions: Set<string>;
  /** The cost of a group's best plan if that is below the limit, and otherwise a lower bound that is not. */
  costBelow(group: Group, limit: number): number;
}

const PARTS = ["first", "second", "output"] as const;

export class LazyJoins implements WholeGraph {
  readonly report: { readonly relations: number; strategy: string };
  readonly inputFloors: InputFloors;
  /** They rank the joins, and rule some out if they are bounds. A space of one tree has none. */
  sizeFloors?: SizeFloors;
  areSizeFloorsBounds = false;
  /** The rule firing whose result the graph is part of, if any. */
  origin?: Origin;
  isPartial = false;
  private joinsBuilt = 0;
  private readonly maxJoins: number;
  private pass = -1;
  private readonly known: SetJoins[] = [];
  private readonly bySet: SetMap<SetJoins>;
  private readonly groupsBySet: SetMap<Group>;

  constructor(
    readonly trees: JoinTrees,
    readonly host: Host,
  ) {
    this.maxJoins = host.allowances.joinsBuilt / (trees.kinds.every((kind) => kind === "inner") ? 1 : MIXED_JOIN_WEIGHT);
    this.bySet = sets.newMap(trees.all);
    this.groupsBySet = sets.newMap(trees.all);
    this.report = { relations: trees.relations.length, strategy: trees.name };
    const ask = (set: RelationSet, limit: number): number =>
      this.hasHadEnough ? limit : host.costBelow(this.groupOf(set), limit);
    this.inputFloors = new InputFloors(trees, ask, (set) => Shortcuts.into(set, trees, host.runner.context));
  }

  /** A relation itself, or the one multi-join that stands for all the set's trees. */
  planOf(set: RelationSet): Logical {
    return sets.isSingleton(set) ? this.trees.relations[sets.lowestIndex(set)] : this.joinsOf(set).plan;
  }

  groupOf(set: RelationSet): Group {
    const known = this.groupsBySet.get(set);
    if (known) return known.current;
    const group = this.host.memo.groupOf(this.planOf(set), this.origin);
    this.groupsBySet.set(set, group);
    return group;
  }

  joinsOf(set: RelationSet): SetJoins {
    return this.bySet.get(set) ?? this.add(set);
  }

  private add(set: RelationSet): SetJoins {
    const joins = new SetJoins(this, set);
    this.bySet.set(set, joins);
    this.known.push(joins);
    return joins;
  }

  /** Undefined until the search has come to the set. */
  knownGroupOf(set: RelationSet): Group | undefined {
    return this.groupsBySet.get(set)?.current;
  }

  /** The groups in which it has built joins, the largest sets first. */
  get groups(): Group[] {
    const built = this.known.filter((joins) => joins.hasBuilt);
    return built.sort((a, b) => b.plan.inputs.length - a.plan.inputs.length).map(({ group }) => group);
  }

  /** Of all the joins in the space, those of sets that the search never came to included. */
  get unbuiltCount(): number {
    const joined = setsOf(this.trees, this.trees.all);
    return sum(joined.map((set) => (this.bySet.get(set) ?? new SetJoins(this, set)).unbuiltCount));
  }

  get hasHadEnough(): boolean {
    return this.isPartial || this.host.runner.context.budget.exhausted !== undefined;
  }

  /** Whether a rule has made a plan that size floors do not allow for. */
  get hasWrongFloors(): boolean {
    const { runner } = this.host;
    return this.areSizeFloorsBounds && runner.joinRules.some((rule) => !runsItsInputs(rule) && runner.productive.has(rule));
  }

  /** Floors hold for one pass of the search. */
  keepUpWithMemo(): void {
    if (this.pass === this.host.memo.pass) return;
    this.pass = this.host.memo.pass;
    this.inputFloors.forget();
    for (const joins of this.known) joins.forgetFloors();
    if (this.trees.splitCount >= this.trees.relations.length) this.useSizeFloors();
  }

  /** Takes note of a join that was built because the floors could not rule it out. */
  countJoin(): void {
    if (++this.joinsBuilt !== this.maxJoins) return;
    this.isPartial = true;
    this.report.strategy += ", in part";
    this.omit(`were searched as "${this.report.strategy}": too many came close to the best`);
  }

  private useSizeFloors(): void {
    const { trees, host } = this;
    const bound = this.boundingFloor();
    const floor = bound ?? inferJoinFloor(host.runner.context.costModel);
    const factors = new Map<JoinKind, number>();
    for (const kind of trees.kinds) factors.set(kind, this.promisedShare(kind));
    this.sizeFloors = new SizeFloors(trees, this.inputFloors, floor, factors);
    this.areSizeFloorsBounds = bound !== undefined;
    if (this.hasWrongFloors) this.areSizeFloorsBounds = false;
    this.inputFloors.sizeBounds = this.areSizeFloorsBounds ? this.sizeFloors : undefined;
  }

  /** The part of a join's floor that all the rules for its kind have promised to cost, on one worker. */
  private promisedShare(kind: JoinKind): number {
    const { joinRules, context } = this.host.runner;
    const root = { op: "join", kind } as const;
    let least = 1;
    for (const { pattern, joinFloorShare = 1 } of joinRules)
      if (joinFloorShare < least && matchesRoot(pattern, root)) least = joinFloorShare;
    return least / (context.operators.workers ?? 1);
  }

  /**
   * A search that is sure to finish finds the best plan with the model's floor or without. One that may be cut short
   * has to go the same way for two models that cost alike, so it takes a given floor only if it would infer the same.
   */
  private boundingFloor(): JoinFloor | undefined {
    const { trees, host } = this;
    const { costModel } = host.runner.context;
    if (this.maxJoins === Infinity || 2 * trees.splitCount < this.maxJoins) return costModel.joinFloor;
    try {
      const inferred = inferJoinFloor(costModel);
      const sizes = [...trees.singletons, trees.all].map((set) => trees.sizeOf(set));
      const { joinFloor: promised } = costModel;
      const gaps = sizes.flatMap((size) => PARTS.map((part) => inferred[part](size) - (promised?.[part](size) ?? 0)));
      if (gaps.some((gap) => gap > 0))
        this.omit(`were pruned on the guess that cost model "${costModel.name}" makes none cheaper than a plain one of its size`);
      return promised && gaps.every((gap) => gap === 0) ? promised : inferred;
    } catch (error) {
      throw blamedOn(`cost model "${costModel.name}"`, error);
    }
  }

  private omit(what: string): void {
    this.host.omissions.add(`The joins of ${this.report.relations} relations ${what}.`);
  }
}
