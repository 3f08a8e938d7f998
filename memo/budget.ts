export interface BudgetLimits {
  /** In steps that are each about as much work as looking at one way to split a join. The same on every run. */
  readonly work?: number;
  readonly milliseconds?: number;
}

/** What it takes to fire a rule or to cost an operator. */
export const WORK_PER_TASK = 50;
const WORK_BETWEEN_CLOCK_READINGS = 1000;

export class Budget {
  work = 0;
  /** Which limit was reached, once one is. */
  exhausted?: "work" | "time";
  private readonly deadline: number;
  private nextClockReading = 0;

  constructor(readonly limits: BudgetLimits = {}) {
    this.deadline = performance.now() + (limits.milliseconds ?? Infinity);
  }

  spend(work: number): void {
    this.work += work;
    if (this.work > (this.limits.work ?? Infinity)) this.exhausted ??= "work";
    if (this.work < this.nextClockReading || this.deadline === Infinity) return;
    this.nextClockReading = this.work + WORK_BETWEEN_CLOCK_READINGS;
    if (performance.now() > this.deadline) this.exhausted ??= "time";
  }
}
