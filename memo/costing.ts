// Turns steps into costed plans. The search for the best plan and the space of all plans both go through here.

import {
  concretePlans,
  type Join,
  type OperatorSizes,
  type PhysicalOperator,
  type PhysicalPlan,
  type Placement,
  type Size,
} from "../algebra/index.js";
import { blamedOn, fail, sum } from "../support/index.js";
import type { Group } from "./group.js";
import { ownFloor } from "./joins/own-floor.js";
import type { AttachedOperator, RuleContext } from "./rule.js";
import type { Stage, Step } from "./steps.js";

/** A costed plan, and the steps that it was made of. */
export interface Winner {
  readonly plan: PhysicalPlan;
  readonly step: Step;
  readonly inputs: readonly Winner[];
}

function scaled(size: Size, share: number): Size {
  return share === 1 ? size : { rows: size.rows * share, width: size.width };
}

export class Costing {
  private readonly workers: number;

  constructor(private readonly context: RuleContext) {
    this.workers = context.operators.workers ?? 1;
  }

  size(group: Group): Size {
    const { current } = group;
    current.size ??= this.context.estimates.size(current.reference);
    return current.size;
  }

  /** The part of a join's own cost that the model promises, for one worker. */
  floorOf(join: Join, left: Group, right: Group, result: Group): number {
    const { joinFloor } = this.context.costModel;
    return joinFloor ? ownFloor(join, this.size(left), this.size(right), this.size(result), joinFloor) / this.workers : 0;
  }

  /** All of a step's cost but that of its input groups. */
  ownCost(step: Step, group: Group): number {
    const { operator, leaf, between } = step;
    const share = step.share * this.partOf(step.placement);
    const inputs = between ? [this.sizeOfStage(between[between.length - 1])] : this.inputSizes(step);
    if (leaf) inputs.push(leaf.size);
    let cost = this.costOf(operator, scaled(this.size(group), share), inputs, share, step.candidate?.isCustomJoin);
    if (leaf) cost += this.leafCost(leaf) * leaf.runs * share;
    return between ? cost + sum(this.stageCosts(step, between)) : cost;
  }

  assemble(step: Step, group: Group, ownCost: number, inputs: readonly Winner[]): Winner {
    const { operator, leaf, runs, read, share, placement, between } = step;
    const cost = inputs.reduce((total, { plan }, index) => total + plan.cost * (runs?.[index] ?? 1), ownCost);
    const plans = inputs.map((input) => input.plan);
    if (leaf)
      plans.push({ inputs: [], rows: leaf.size.rows, width: leaf.size.width, cost: this.leafCost(leaf), ...leaf.operator });
    if (between) plans[0] = this.staged(step, between, plans[0]);
    const { rows, width } = this.size(group);
    const firstRows = read < 1 ? { share: read, blocks: share > read } : undefined;
    const plan: PhysicalPlan = Object.assign(
      { inputs: plans, rows, width, cost },
      firstRows,
      placement && { placement },
      operator,
    );
    if (plan.op !== "custom") return { plan, step, inputs };
    const { match = group.reference, isCustomJoin, implementation } = step.candidate ?? {};
    const [meaning, ...inputMeanings] = concretePlans([
      match,
      ...(implementation ? (implementation.inputs ?? match.inputs) : [match]),
    ]);
    return { plan: { ...plan, meaning, inputMeanings, isJoin: isCustomJoin }, step, inputs };
  }

  /** What falls to one worker. */
  private partOf(placement: Placement | undefined): number {
    return placement === "spread" ? 1 / this.workers : 1;
  }

  private inputSizes({ groups, requirements }: Step): Size[] {
    return groups.map((input, index) => {
      const { share, distribution } = requirements[index];
      return scaled(this.size(input), distribution === "single" || distribution === "broadcast" ? share : share / this.workers);
    });
  }

  private sizeOfStage({ size, placement }: Stage): Size {
    return scaled(size, this.partOf(placement));
  }

  private stageCosts(step: Step, stages: readonly Stage[]): number[] {
    const sizes = [...this.inputSizes(step), ...stages.map((stage) => this.sizeOfStage(stage))];
    return stages.map(({ operator, placement }, at) => this.costOf(operator, sizes[at + 1], [sizes[at]], this.partOf(placement)));
  }

  private staged(step: Step, stages: readonly Stage[], input: PhysicalPlan): PhysicalPlan {
    const costs = this.stageCosts(step, stages);
    return stages.reduce<PhysicalPlan>(
      (below, { operator, size, placement }, at) => ({
        ...operator,
        ...size,
        inputs: [below],
        placement,
        partial: at === 0,
        cost: below.cost + costs[at],
      }),
      input,
    );
  }

  private leafCost({ operator, size }: AttachedOperator): number {
    return this.costOf(operator, size, [], 1);
  }

  private costOf(
    operator: PhysicalOperator,
    output: Size,
    inputs: OperatorSizes["inputs"],
    share: number,
    isJoin?: boolean,
  ): number {
    const { costModel, operators } = this.context;
    try {
      const sizes = { output, inputs, share, memoryBytes: operators.memoryBytes };
      const cost = costModel.cost(operator, isJoin ? { ...sizes, isJoin } : sizes);
      return cost >= 0 ? cost : fail("invalidParameterValue", `${this.pricerOf(operator)} returned ${cost} for a ${operator.op}`);
    } catch (error) {
      throw blamedOn(this.pricerOf(operator), error);
    }
  }

  private pricerOf(operator: PhysicalOperator): string {
    const model = `cost model "${this.context.costModel.name}"`;
    return operator.op === "custom" ? `operator "${operator.name}" or ${model}` : model;
  }
}
