/** When a search stops early and returns the best plan so far. */
export interface BudgetLimits {
  /** A limit in steps, each about the work of looking at one split of a join. Unlike time, it is the same on every run. */
  readonly work?: number;
  readonly milliseconds?: number;
}

/** What things cost of a budget. */
export const WORK = {
  /** Firing a rule, or costing an operator. */
  task: 50,
  showingAJoin: 10,
  normalizingAResult: 2500,
} as const;

/** How far a search goes when the caller has set no budget. Where one of these bites, the report has an omission. */
const ALLOWANCES = {
  /** A named space is searched in full, or refused if its splits alone would not fit in memory. */
  named: {
    spaceWork: 100_000_000,
    joinsBuilt: Infinity,
    surveyWork: Infinity,
    resultsNormalized: Infinity,
    rewriteWork: Infinity,
  },
  /**
   * `spaceWork` and `joinsBuilt` are for each join graph, and the others for the query. `rewriteWork` is for all that
   * follows once a rule that is not `asIs` has a result, or looks at the joins below its match.
   */
  auto: { spaceWork: 1_500_000, joinsBuilt: 20_000, surveyWork: 200_000, resultsNormalized: 250, rewriteWork: 10_000_000 },
  /** For `costAlone`, which a rough plan will do for. */
  trial: { spaceWork: 5000, joinsBuilt: 20_000, surveyWork: 5000, resultsNormalized: 5, rewriteWork: 100_000 },
} as const;

/** A graph with outer, semi or anti joins may build that many times fewer, since rules make more of each. */
export const MIXED_JOIN_WEIGHT = 4;

export type Allowances = Record<keyof typeof ALLOWANCES.auto, number>;

export function allowancesFor(joinSpace: string, isTrial: boolean): Allowances {
  return ALLOWANCES[isTrial ? "trial" : joinSpace === "auto" ? "auto" : "named"];
}

/** Floors bound whole results only, so for first rows every join order has to be built. Larger joins get no credit. */
export const MAX_RELATIONS_FOR_FIRST_ROWS = 6;

/** What bounds the work of the built-in rules, in every space. A rule that meets one of these reports an omission. */
export const ruleLimits = Object.freeze({
  /** An aggregate is pushed into every order of the joins of so many relations. Of more, only the most promising split is tried. */
  relationsGroupedInAllOrders: 3,
  /** The runner-up is tried too for up to so many relations, if they have rows enough to repay the time. */
  relationsGroupedInTwoWays: 6,
  rowsWorthTwoWays: 10_000,
  /** To find those, so many splits of each set of relations are compared. */
  splitsRanked: 100,
  /** The most operators that the copies of one WITH query may have. Copies of copies can double at each level. */
  operatorsInlined: 1000,
});

const WORK_BETWEEN_CLOCK_READINGS = 1000;

/** Counts the work of one search against its limits. A rule that works long should `spend`, and stop once it is `exhausted`. */
export class Budget {
  work = 0;
  /** Which limit was reached, once one is. */
  exhausted?: "work" | "time";
  private readonly deadline: number;
  private nextClockReading = 0;
  private maxWork: number;

  constructor(readonly limits: BudgetLimits = {}) {
    this.deadline = performance.now() + (limits.milliseconds ?? Infinity);
    this.maxWork = limits.work ?? Infinity;
  }

  /** @internal Whether it was `allow`, and no limit of the caller's, that has exhausted it. */
  get isOutOfAllowance(): boolean {
    return this.exhausted === "work" && this.limits.work === undefined;
  }

  /** @internal Where the caller has set no limit on work, allows so much more at most. */
  allow(work: number): void {
    if (this.limits.work === undefined) this.maxWork = Math.min(this.maxWork, this.work + work);
  }

  spend(work: number): void {
    this.work += work;
    if (this.work > this.maxWork) this.exhausted ??= "work";
    if (this.work < this.nextClockReading || this.deadline === Infinity) return;
    this.nextClockReading = this.work + WORK_BETWEEN_CLOCK_READINGS;
    if (performance.now() > this.deadline) this.exhausted ??= "time";
  }
}
