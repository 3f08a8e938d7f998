// The Cascades search: top-down, with memoized winners and branch and bound.
// Each generator is a task. Yielding a task pushes it on an explicit stack, and resumes with its result.

import { type MultiJoin, type Recursive, runRecursive } from "../algebra/index.js";
import { type Budget, WORK_PER_TASK } from "./budget.js";
import type { Costing, Winner } from "./costing.js";
import { type Explorer, rulesBehind } from "./explorer.js";
import type { Group, Memo } from "./memo.js";
import { ANYTHING, asksAtLeast, isSameRequirement, type Requirement } from "./requirement.js";
import { candidateSteps, enforcerSteps, type Step } from "./steps.js";
import { type Alternative, ordersHeldBack } from "./trace.js";

type Task = Recursive<Winner | undefined>;

/** The search for the cheapest plan of one group that meets one requirement. */
interface Goal {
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

function isSolved({ winner, lowerBound }: Goal): boolean {
  return winner !== undefined && winner.plan.cost <= lowerBound;
}

function alternativeOf({ group, required }: Goal, { operator, groups, requirements, candidate }: Step): Alternative {
  const inputs = groups.map(({ current }, at) => ({ group: current.id, required: requirements[at] }));
  return { group: group.id, required, operator, inputs, rules: candidate ? rulesBehind(candidate).map(({ name }) => name) : [] };
}

function floorEvent({ group, required, upperBound }: Goal): {
  kind: "floor";
  group: number;
  required: Requirement;
  bound: number;
} {
  return { kind: "floor", group: group.id, required, bound: upperBound };
}

export class Search {
  /** By the group's id. */
  private goals: Goal[][] = [];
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
      const winner = runRecursive(this.optimizeGroup(this.goal(root, ANYTHING), Infinity));
      if (this.memo.merges === merges) return winner;
      this.goals = [];
      this.explorer.pass++;
    }
  }

  goalsOf(group: Group): Goal[] {
    return this.goals[group.id] ?? [];
  }

  private goal({ current: group }: Group, required: Requirement): Goal {
    while (this.goals.length <= group.id) this.goals.push([]);
    for (const goal of this.goals[group.id]) if (isSameRequirement(goal.required, required)) return goal;
    const goal = { group, required, winner: undefined, lowerBound: 0, upperBound: Infinity, depth: undefined };
    this.goals[group.id].push(goal);
    return goal;
  }

  /** The cheapest plan of a goal, if it costs less than the limit. */
  private *optimizeGroup(goal: Goal, limit: number): Task {
    const { group, required } = goal;
    if (goal.lowerBound >= limit) return undefined;
    if (isSolved(goal)) return goal.winner;
    if (goal.depth !== undefined) {
      this.cycleDepth = Math.min(this.cycleDepth, goal.depth);
      return undefined;
    }
    goal.depth = this.depth++;
    goal.upperBound = Math.min(limit, goal.winner?.plan.cost ?? Infinity);
    for (const step of enforcerSteps(group, required, this.costing.workers)) {
      const task = this.taskFor(goal, step);
      if (task) yield task;
    }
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
    const multiJoins = [...group.multiJoins];
    /** No plan of the join that was built last costs less. */
    let floor = 0;
    for (let tried = 0; ; ) {
      while (tried < group.expressions.length && !(this.budget.exhausted && goal.winner)) {
        const expression = group.expressions[tried++];
        this.explorer.explore(expression);
        for (const rule of this.explorer.implementationRules(expression, goal.required.order)) {
          if (goal.upperBound * (1 - ROUNDING) < floor) {
            this.memo.trace?.add({ ...floorEvent(goal), of: "algorithms", orders: [] });
            break;
          }
          for (const candidate of this.explorer.candidates(expression, rule)) {
            for (const step of candidateSteps(candidate, goal.required, this.costing.workers)) {
              const task = this.taskFor(goal, step);
              if (task) yield task;
            }
          }
        }
        floor = 0;
      }
      const multiJoin = multiJoins.at(-1);
      if (!multiJoin || (this.budget.exhausted && group.expressions.length > 0)) return undefined;
      const isBounded = this.pruning && goal.required.share === 1;
      const inputsCost = isBounded ? yield* this.costOfInputs(multiJoin) : -Infinity;
      const offer = multiJoin.orders.next(goal.upperBound * (1 - ROUNDING) - inputsCost);
      if (offer) this.memo.add(offer.join, group);
      else multiJoins.pop();
      if (!offer && isBounded)
        this.memo.trace?.add({ ...floorEvent(goal), of: "orders", orders: ordersHeldBack(multiJoin, inputsCost) });
      // Building one join can merge groups, and then it need not be the next to be tried.
      floor = offer && group.expressions.length === tried + 1 ? inputsCost + offer.floor : 0;
    }
  }

  /** What a multi-join's floors leave out: one run of each input. */
  private *costOfInputs({ inputs }: MultiJoin): Generator<Task, number, Winner | undefined> {
    let cost = 0;
    for (const input of inputs) {
      const goal = this.goal(this.memo.groupOf(input), ANYTHING);
      cost += (goal.winner ?? (yield this.optimizeGroup(goal, Infinity)))?.plan.cost ?? 0;
    }
    return cost;
  }

  /** The task that costs a step, unless what is known of its inputs already rules it out. */
  private taskFor(goal: Goal, step: Step): Task | undefined {
    this.budget.spend(WORK_PER_TASK);
    const ownCost = this.costing.ownCost(step, goal.group);
    const least = this.pruning ? ownCost + this.leastOfInputs(step, 0) : -Infinity;
    return least >= goal.upperBound ? this.prune(goal, step, "lower bounds", least) : this.optimizeInputs(goal, step, ownCost);
  }

  /** Each input may cost only what the step's other parts leave of the bound. */
  private *optimizeInputs(goal: Goal, step: Step, ownCost: number): Task {
    const { groups, requirements, runs } = step;
    const inputs: Winner[] = [];
    let cost = ownCost;
    for (let index = 0; index < groups.length; index++) {
      const times = runs?.[index] ?? 1;
      // Once the budget is spent, nothing is searched twice, so nothing may fail for a bound.
      const isBounded = this.pruning && !this.budget.exhausted;
      const limit = isBounded ? (goal.upperBound - cost - this.leastOfInputs(step, index + 1)) / times : Infinity;
      const wanted = this.goal(groups[index], requirements[index]);
      const input = isSolved(wanted) ? wanted.winner : yield this.optimizeGroup(wanted, limit);
      if (!input) return this.prune(goal, step, "input", goal.upperBound);
      cost += input.plan.cost * times;
      inputs.push(input);
    }
    if (cost >= goal.upperBound) return this.prune(goal, step, "cost", cost);
    const winner = this.costing.assemble(step, goal.group, ownCost, inputs);
    this.memo.trace?.add({
      kind: "winner",
      ...alternativeOf(goal, step),
      plan: winner.plan,
      replacedCost: goal.winner?.plan.cost,
    });
    goal.winner = winner;
    goal.upperBound = winner.plan.cost;
    return undefined;
  }

  private prune(goal: Goal, step: Step, by: "lower bounds" | "input" | "cost", atLeast: number): undefined {
    this.memo.trace?.add({ kind: "pruned", ...alternativeOf(goal, step), by, atLeast, bound: goal.upperBound });
  }

  /** A lower bound on the inputs from the given one on. */
  private leastOfInputs({ groups, requirements, runs }: Step, from: number): number {
    let least = 0;
    for (let index = from; index < groups.length; index++) {
      let bound = 0;
      for (const { required, lowerBound } of this.goalsOf(groups[index].current))
        if (asksAtLeast(requirements[index], required)) bound = Math.max(bound, lowerBound);
      least += bound * (runs?.[index] ?? 1);
    }
    return least;
  }
}
