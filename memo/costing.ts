// Turns candidates into costed plans. The search for the best plan and the space of all plans both go through here.
import {
  concretePlan,
  fail,
  getOrAdd,
  type OperatorSizes,
  type Order,
  orderKey,
  type PhysicalOperator,
  type PhysicalPlan,
  type Size,
  satisfies,
} from "../algebra/index.js";
import type { Candidate } from "./explorer.js";
import type { Group } from "./memo.js";
import type { Implementation, Leaf, RuleContext } from "./rule.js";

/** The physical properties that are asked of a plan. */
export interface Requirement {
  readonly order: Order;
  /** The share of its rows that will be read. Below a limit, a plan that starts fast beats one that ends fast. */
  readonly share: number;
}

export const ANYTHING: Requirement = { order: [], share: 1 };

export function requirementKey({ order, share }: Requirement): string {
  return (order.length > 0 ? orderKey(order) : "") + (share < 1 ? share : "");
}

export function isSameRequirement(a: Requirement, b: Requirement): boolean {
  return a === b || (a.share === b.share && a.order.length === b.order.length && satisfies(a.order, b.order));
}

/** A physical operator for a group, and what it asks of its inputs. */
export interface Step extends Pick<Implementation, "operator" | "runs" | "leaf"> {
  readonly groups: readonly Group[];
  readonly requirements: readonly Requirement[];
  /** The share of its rows that will be read, and of its own work that it will do. */
  readonly read: number;
  readonly share: number;
  /** Absent for an enforcer. */
  readonly candidate?: Candidate;
}

/** A costed plan, and the steps that it was made of. */
export interface Winner {
  readonly plan: PhysicalPlan;
  readonly step: Step;
  readonly inputs: readonly Winner[];
}

/** Floors bound whole results only, so for first rows every join order has to be built. Larger joins get no credit. */
const MAX_RELATIONS_FOR_FIRST_ROWS = 6;
const NO_ORDERS: readonly Order[] = [];

function requirementFor(group: Group, order: Order = ANYTHING.order, share = 1): Requirement {
  const isWhole = share >= 1 || group.multiJoins.some(({ inputs }) => inputs.length > MAX_RELATIONS_FOR_FIRST_ROWS);
  return isWhole && order.length === 0 ? ANYTHING : { order, share: isWhole ? 1 : share };
}

/** The candidate as a step towards the requirement, if it can be one. */
export function stepFor(candidate: Candidate, required: Requirement): Step | undefined {
  const { implementation: way, groups } = candidate;
  const orders = way.inputOrders ? way.inputOrders(required.order) : required.order.length === 0 ? NO_ORDERS : undefined;
  if (!orders) return undefined;
  const share = way.inputShares ? required.share : 1;
  const shares = way.inputShares?.(share);
  const runs = share < 1 ? way.runs?.map((times) => Math.max(1, times * share)) : way.runs;
  const requirements = groups.map((group, index) => requirementFor(group, orders[index], shares?.[index]));
  return { operator: way.operator, groups, runs, leaf: way.leaf, requirements, read: required.share, share, candidate };
}

/** The enforcer of an order: sort the group's own result. */
export function sortStep(group: Group, { order, share }: Requirement): Step {
  return { operator: { op: "sort", order }, groups: [group], requirements: [ANYTHING], read: share, share: 1 };
}

function scaled(size: Size, share: number): Size {
  return share === 1 ? size : { rows: size.rows * share, width: size.width };
}

export class Costing {
  private readonly sizes = new Map<Group, Size>();

  private readonly estimateSize = ({ reference }: Group): Size => this.context.estimates.size(reference);

  constructor(private readonly context: RuleContext) {}

  size(group: Group): Size {
    return getOrAdd(this.sizes, group.current, this.estimateSize);
  }

  /** All of a step's cost but that of its input groups. */
  ownCost({ operator, groups, requirements, share, leaf }: Step, group: Group): number {
    const inputs = groups.map((input, index) => scaled(this.size(input), requirements[index].share));
    if (leaf) inputs.push(leaf.size);
    const own = this.costOf(operator, scaled(this.size(group), share), inputs, share);
    return leaf ? own + this.leafCost(leaf) * leaf.runs * share : own;
  }

  assemble(step: Step, group: Group, ownCost: number, inputs: readonly Winner[]): Winner {
    const { operator, leaf, runs, read, share } = step;
    const cost = inputs.reduce((total, { plan }, index) => total + plan.cost * (runs?.[index] ?? 1), ownCost);
    const plans = inputs.map((input) => input.plan);
    if (leaf)
      plans.push({ inputs: [], rows: leaf.size.rows, width: leaf.size.width, cost: this.leafCost(leaf), ...leaf.operator });
    const { rows, width } = this.size(group);
    const plan = { inputs: plans, rows, width, cost, ...(read < 1 && { share: read, blocks: share > read }), ...operator };
    return { plan: plan.op === "custom" ? { ...plan, meaning: concretePlan(group.reference) } : plan, step, inputs };
  }

  private leafCost({ operator, size }: Leaf): number {
    return this.costOf(operator, size, [], 1);
  }

  private costOf(operator: PhysicalOperator, output: Size, inputs: OperatorSizes["inputs"], share: number): number {
    const { costModel, operators } = this.context;
    const cost = costModel.cost(operator, { output, inputs, share, memoryBytes: operators.memoryBytes });
    return cost >= 0
      ? cost
      : fail("invalidParameterValue", `cost model "${costModel.name}" returned ${cost} for a ${operator.op}`);
  }
}
