// The Cascades search: top-down, with memoized winners and branch and bound.
// Each generator is a task. Yielding a task pushes it on an explicit stack, and resumes with its result.
import { getOrAdd, type MultiJoin, type Recursive, runRecursive } from "../algebra/index.js";
import { type Budget, WORK_PER_TASK } from "./budget.js";
import {
  ANYTHING,
  type Costing,
  type Requirement,
  requirementKey,
  type Step,
  sortStep,
  stepFor,
  type Winner,
} from "./costing.js";
import type { Explorer } from "./explorer.js";
import type { Group, Memo } from "./memo.js";

type Task = Recursive<Winner | undefined>;

/** The search for the cheapest plan of one group that meets one requirement. */
export interface Goal {
  readonly group: Group;
  readonly required: Requirement;
  winner?: Winner;
  /** No plan costs less. Once it reaches the winner's cost, the goal is solved. */
  lowerBound: number;
  /** A plan must cost less than this to be of use to the search under way. */
  upperBound: number;
  /** Its depth among the goals under way, while it is one. */
  depth?: number;
}

/** Costs that are equal on paper can differ in their last bits, and a tie is not worth building. */
const ROUNDING = 1e-10;

export class Search {
  private goals = new Map<Group, Map<string, Goal>>();
  private depth = 0;
  /** The outermost goal under way that some step had to skip because it needed that goal's own result. */
  private cycleDepth = Infinity;

  constructor(
    private readonly memo: Memo,
    private readonly explorer: Explorer,
    private readonly costing: Costing,
    private readonly budget: Budget,
    private readonly pruning: boolean,
  ) {}

  /** A merge can give a solved group new expressions, so passes repeat until one merges nothing. */
  findBest(root: Group): Winner | undefined {
    for (;;) {
      const merges = this.memo.merges;
      const winner = runRecursive(this.optimizeGroup(root, ANYTHING, Infinity));
      if (this.memo.merges === merges) return winner;
      this.goals = new Map();
      this.explorer.pass++;
    }
  }

  goalsOf(group: Group): Goal[] {
    return [...(this.goals.get(group)?.values() ?? [])];
  }

  private goal(group: Group, required: Requirement): Goal {
    const goals = getOrAdd(this.goals, group.current, () => new Map());
    return getOrAdd(goals, requirementKey(required), () => ({
      group: group.current,
      required,
      lowerBound: 0,
      upperBound: Infinity,
    }));
  }

  /** The cheapest plan of a group that meets the requirement, if it costs less than the limit. */
  private *optimizeGroup(group: Group, required: Requirement, limit: number): Task {
    const goal = this.goal(group, required);
    if (goal.lowerBound >= limit) return undefined;
    if (goal.winner && goal.winner.plan.cost <= goal.lowerBound) return goal.winner;
    if (goal.depth !== undefined) {
      this.cycleDepth = Math.min(this.cycleDepth, goal.depth);
      return undefined;
    }
    goal.depth = this.depth++;
    goal.upperBound = Math.min(limit, goal.winner?.plan.cost ?? Infinity);
    if (required.order.length > 0) yield this.optimizeInputs(goal, sortStep(group, required.order));
    yield this.optimizeExpressions(goal);

    // A result that leans on an unfinished goal above may improve later, so it proves no bound.
    if (this.cycleDepth >= goal.depth) {
      this.cycleDepth = Infinity;
      goal.lowerBound = goal.upperBound;
    }
    goal.depth = undefined;
    this.depth--;
    return goal.winner && goal.winner.plan.cost < limit ? goal.winner : undefined;
  }

  /** Tries the group's expressions, and then builds more joins for as long as one might win. */
  private *optimizeExpressions(goal: Goal): Task {
    const { group } = goal;
    let tried = 0;
    const multiJoins = [...group.multiJoins];
    for (;;) {
      while (tried < group.expressions.length && !(this.budget.exhausted && goal.winner)) {
        const expression = group.expressions[tried++];
        this.explorer.explore(expression);
        for (const candidate of this.explorer.candidates(expression)) {
          const step = stepFor(candidate, goal.required);
          if (step) yield this.optimizeInputs(goal, step);
        }
      }
      const multiJoin = multiJoins.at(-1);
      if (!multiJoin || (this.budget.exhausted && group.expressions.length > 0)) return undefined;
      const isBounded = this.pruning && goal.upperBound < Infinity && goal.required.share === 1;
      const join = multiJoin.orders.next(
        isBounded ? goal.upperBound * (1 - ROUNDING) - (yield* this.costOfInputs(multiJoin)) : Infinity,
      );
      if (join) this.memo.add(join, group);
      else multiJoins.pop();
    }
  }

  /** What a multi-join's floors leave out: one run of each input. */
  private *costOfInputs({ inputs }: MultiJoin): Generator<Task, number, Winner | undefined> {
    let cost = 0;
    for (const input of inputs) {
      const { group, winner } = this.goal(this.memo.groupOf(input), ANYTHING);
      cost += (winner ?? (yield this.optimizeGroup(group, ANYTHING, Infinity)))?.plan.cost ?? 0;
    }
    return cost;
  }

  /** Costs one step. Each input may cost only what the step's other parts leave of the bound. */
  private *optimizeInputs(goal: Goal, step: Step): Task {
    this.budget.spend(WORK_PER_TASK);
    const { groups, requirements, runs } = step;
    const ownCost = this.costing.ownCost(step, goal.group);
    const least = groups.map((group, index) => this.lowerBound(group, requirements[index]) * (runs?.[index] ?? 1));
    let cost = least.reduce((total, bound) => total + bound, ownCost);
    const inputs: Winner[] = [];
    for (const [index, group] of groups.entries()) {
      if (this.pruning && cost >= goal.upperBound) return undefined;
      const times = runs?.[index] ?? 1;
      // Once the budget is spent, nothing is searched twice, so nothing may fail for a bound.
      const limit = this.pruning && !this.budget.exhausted ? (goal.upperBound - cost + least[index]) / times : Infinity;
      const input = yield this.optimizeGroup(group, requirements[index], limit);
      if (!input) return undefined;
      cost += input.plan.cost * times - least[index];
      inputs.push(input);
    }
    const winner = this.costing.assemble(step, goal.group, ownCost, inputs);
    if (winner.plan.cost < goal.upperBound) {
      goal.winner = winner;
      goal.upperBound = winner.plan.cost;
    }
    return undefined;
  }

  /** Asking for an order cannot make a plan cheaper. */
  private lowerBound(group: Group, required: Requirement): number {
    const own = this.goal(group, required).lowerBound;
    return required.order.length > 0 ? Math.max(own, this.goal(group, { ...required, order: [] }).lowerBound) : own;
  }
}
