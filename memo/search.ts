// The Cascades search: top-down, with memoized winners and branch and bound.
// Each generator is a task. Yielding a task pushes it on an explicit stack, and resumes with its result.

import type { Logical } from "../algebra/index.js";
import { flatMap, type Recursive, runRecursive } from "../support/index.js";
import { type Budget, WORK } from "./budget.js";
import type { Costing, Winner } from "./costing.js";
import type { Explorer } from "./explorer.js";
import type { Expression, Group } from "./group.js";
import { rulesBehind } from "./group.js";
import type { Memo } from "./memo.js";
import { ANYTHING, asksAtLeast, isSameRequirement, type Requirement } from "./requirement.js";
import type { ImplementationRule } from "./rule.js";
import type { Step, Steps } from "./steps.js";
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
  /** The least that any alternative which the search under way has ruled out might cost. */
  leastPruned: number;
  /** Its depth among the goals under way, while it is one. */
  depth?: number;
}

/** Costs that are equal on paper can differ in their last bits, and a tie is not worth building. */
export const ROUNDING = 1e-10;

const NO_STEPS: readonly Step[] = [];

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
    private readonly steps: Steps,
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
      this.restart();
    }
  }

  /** Forgets all winners and bounds, for when solved groups have gained expressions. */
  restart(): void {
    this.goals = [];
    this.memo.pass++;
  }

  /** The cost of a group's best plan if that is below the limit, and otherwise a lower bound that is not. */
  costBelow(group: Group, limit: number): number {
    const goal = this.goal(group, ANYTHING);
    runRecursive(this.optimizeGroup(goal, limit));
    return goal.lowerBound;
  }

  goalsOf(group: Group): Goal[] {
    return this.goals[group.id] ?? [];
  }

  private goal({ current: group }: Group, required: Requirement): Goal {
    while (this.goals.length <= group.id) this.goals.push([]);
    for (const goal of this.goals[group.id]) if (isSameRequirement(goal.required, required)) return goal;
    const goal = {
      group,
      required,
      winner: undefined,
      lowerBound: 0,
      upperBound: Infinity,
      leastPruned: Infinity,
      depth: undefined,
    };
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
    goal.leastPruned = Infinity;
    for (const step of this.steps.ofEnforcers(group, required)) {
      const task = this.taskFor(goal, step);
      if (task) yield task;
    }
    yield this.optimizeExpressions(goal);

    // A result that leans on an unfinished goal above may improve later, so it proves no bound.
    if (this.cycleDepth >= goal.depth) {
      this.cycleDepth = Infinity;
      // A goal that fails often learns that it would fail a looser limit too.
      goal.lowerBound = goal.winner || this.budget.exhausted ? goal.upperBound : Math.max(goal.upperBound, goal.leastPruned);
    }
    goal.depth = undefined;
    this.depth--;
    return goal.winner && goal.winner.plan.cost < limit ? goal.winner : undefined;
  }

  /** Tries the group's expressions, and then builds more joins for as long as one might win. */
  private *optimizeExpressions(goal: Goal): Task {
    const { required } = goal;
    let putOff: Expression[] | undefined;
    for (let { group } = goal, tried = 0; !(this.budget.exhausted && goal.winner); ) {
      if (group.mergedInto) {
        group = group.current;
        tried = 0;
      }
      const isFirstLook = tried < group.expressions.length;
      if (!isFirstLook && this.buildJoin(goal, group)) continue;
      const expression = isFirstLook ? group.expressions[tried++] : putOff?.pop();
      if (!expression) break;
      this.explorer.explore(expression);
      if (isFirstLook && expression.comesLast) {
        putOff = [...(putOff ?? []), expression];
        continue;
      }
      const rules = this.explorer.implementationRules(expression, required.order);
      const ownFloor = this.ownFloor(goal, expression);
      // In a generator, V8 makes an iterator object for each `for … of`.
      for (let at = 0; at < rules.length; at++) {
        const steps = this.stepsOf(goal, expression, rules[at], ownFloor);
        for (let next = 0; next < steps.length; next++) {
          const task = this.taskFor(goal, steps[next]);
          if (task) yield task;
        }
      }
    }
    return undefined;
  }

  /** Hands one more join to the group, if its multi-joins have one left that might win. */
  private buildJoin(goal: Goal, group: Group): boolean {
    if (this.budget.exhausted && group.expressions.length > 0 && goal.upperBound < Infinity) return false;
    const limit = this.hasFloors(goal) ? goal.upperBound * (1 - ROUNDING) : Infinity;
    if (group.multiJoins.some((source) => this.memo.addNextJoin(source, group, limit))) return true;
    for (const { orders } of group.multiJoins) {
      goal.leastPruned = Math.min(goal.leastPruned, orders.leastHeldBack?.() ?? 0);
      if (this.hasFloors(goal)) this.memo.trace?.add({ ...floorEvent(goal), of: "orders", orders: ordersHeldBack(orders) });
    }
    return false;
  }

  /** Floors are about whole, plain results. They say nothing of first rows, or of rows with a user's property. */
  private hasFloors({ required }: Goal): boolean {
    return this.pruning && required.share === 1 && !required.properties;
  }

  /** The least that a join costs besides its inputs. Undefined where floors say nothing. */
  private ownFloor(goal: Goal, { node }: Expression): number | undefined {
    if (node.op !== "join" || !this.hasFloors(goal)) return undefined;
    return this.costing.floorOf(node, this.memo.groupOf(node.inputs[0]), this.memo.groupOf(node.inputs[1]), goal.group);
  }

  /** The least that it costs to run both inputs of a join. */
  private inputsFloor({ node }: Expression): number {
    const { memo } = this;
    return (
      this.lowerBound(memo.groupOf(node.inputs[0] as Logical), ANYTHING) +
      this.lowerBound(memo.groupOf(node.inputs[1] as Logical), ANYTHING)
    );
  }

  /** A rule is not even asked if what it has promised to cost is too much. */
  private stepsOf(goal: Goal, expression: Expression, rule: ImplementationRule, ownFloor: number | undefined): readonly Step[] {
    if (ownFloor !== undefined && rule.joinFloorShare !== undefined && !rule.shortcuts) {
      const floor = this.inputsFloor(expression) + rule.joinFloorShare * ownFloor;
      if (floor >= goal.upperBound * (1 - ROUNDING)) {
        goal.leastPruned = Math.min(goal.leastPruned, floor);
        return NO_STEPS;
      }
    }
    const candidates = this.explorer.candidates(expression, rule);
    if (candidates.length <= 1) return candidates.length === 0 ? NO_STEPS : this.steps.ofCandidate(candidates[0], goal.required);
    return flatMap(candidates, (candidate) => this.steps.ofCandidate(candidate, goal.required));
  }

  /** The task that costs a step, unless what is known of its inputs already rules it out. */
  private taskFor(goal: Goal, step: Step): Task | undefined {
    this.budget.spend(WORK.task);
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
      const others = cost + this.leastOfInputs(step, index + 1);
      const limit = isBounded ? (goal.upperBound - others) / times : Infinity;
      const wanted = this.goal(groups[index], requirements[index]);
      const input = isSolved(wanted) ? wanted.winner : yield this.optimizeGroup(wanted, limit);
      if (!input) return this.prune(goal, step, "input", Math.max(goal.upperBound, others + wanted.lowerBound * times));
      cost += input.plan.cost * times;
      inputs.push(input);
    }
    const toBeat = goal.winner ? goal.upperBound * (1 - ROUNDING) : goal.upperBound;
    if (cost >= toBeat) return this.prune(goal, step, "cost", Math.max(cost, goal.upperBound));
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
    if (atLeast < goal.leastPruned) goal.leastPruned = atLeast;
    this.memo.trace?.add({ kind: "pruned", ...alternativeOf(goal, step), by, atLeast, bound: goal.upperBound });
  }

  /** A lower bound on the inputs from the given one on. */
  private leastOfInputs({ groups, requirements, runs }: Step, from: number): number {
    let least = 0;
    for (let index = from; index < groups.length; index++)
      least += this.lowerBound(groups[index], requirements[index]) * (runs?.[index] ?? 1);
    return least;
  }

  /** What the goals searched so far say about a requirement. */
  private lowerBound(group: Group, wanted: Requirement): number {
    let bound = 0;
    for (const { required, lowerBound } of this.goalsOf(group.current))
      if (lowerBound > bound && asksAtLeast(wanted, required)) bound = lowerBound;
    return bound;
  }
}
