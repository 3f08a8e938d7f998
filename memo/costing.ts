// Turns candidates into costed plans. The search for the best plan and the space of all plans both go through here.
import { fail, getOrAdd, type Order, type PhysicalPlan, type Size } from "../algebra/index.js";
import type { Candidate } from "./explorer.js";
import type { Group } from "./memo.js";
import type { RuleContext } from "./rule.js";

/** A physical operator for a group, and what it asks of its inputs. */
export interface Step extends Pick<Candidate, "operator" | "groups" | "runs"> {
  readonly orders: readonly Order[];
  /** Absent for an enforcer. */
  readonly candidate?: Candidate;
}

/** A costed plan, and the steps that it was made of. */
export interface Winner {
  readonly plan: PhysicalPlan;
  readonly step: Step;
  readonly inputs: readonly Winner[];
}

export const ANY_ORDER: Order = [];

/** The candidate as a step towards the required order, if it can be one. */
export function stepFor(candidate: Candidate, required: Order): Step | undefined {
  const { operator, groups, runs } = candidate;
  const orders = candidate.inputOrders ? candidate.inputOrders(required) : required.length === 0 ? [] : undefined;
  return orders && { operator, groups, runs, candidate, orders: groups.map((_, index) => orders[index] ?? ANY_ORDER) };
}

/** The enforcer of an order: sort the group's own result. */
export function sortStep(group: Group, order: Order): Step {
  return { operator: { op: "sort", order }, groups: [group], orders: [ANY_ORDER] };
}

export class Costing {
  private readonly sizes = new Map<Group, Size>();

  constructor(private readonly context: RuleContext) {}

  size(group: Group): Size {
    return getOrAdd(this.sizes, group.current, ({ reference }) => this.context.estimates.size(reference));
  }

  ownCost({ operator, groups }: Step, group: Group): number {
    const { costModel } = this.context;
    const sizes = { output: this.size(group), inputs: groups.map((input) => this.size(input)) };
    const cost = costModel.cost(operator, sizes);
    return cost >= 0
      ? cost
      : fail("invalidParameterValue", `cost model "${costModel.name}" returned ${cost} for a ${operator.op}`);
  }

  assemble(step: Step, group: Group, ownCost: number, inputs: readonly Winner[]): Winner {
    const cost = inputs.reduce((total, { plan }, index) => total + plan.cost * (step.runs?.[index] ?? 1), ownCost);
    const plan = Object.assign({}, step.operator, {
      inputs: inputs.map((input) => input.plan),
      rows: this.size(group).rows,
      cost,
    });
    return { plan, step, inputs };
  }
}
