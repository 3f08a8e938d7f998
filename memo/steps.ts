// The ways in which a group can meet a requirement: by one of its candidates, or by an enforcer on top of itself.
import {
  type Distribution,
  type Exchange,
  type Order,
  outputColumns,
  type PhysicalOperator,
  type Placement,
  runsAlone,
  runsEverywhere,
  type Size,
  spreadInputs,
} from "../algebra/index.js";
import { MAX_RELATIONS_FOR_FIRST_ROWS } from "./budget.js";
import type { Candidate } from "./explorer.js";
import type { Group } from "./memo.js";
import { ANYTHING, type Requirement } from "./requirement.js";
import type { Leaf } from "./rule.js";

/** A physical operator for a group, and what it asks of its inputs. */
export interface Step {
  readonly operator: PhysicalOperator;
  readonly groups: readonly Group[];
  readonly requirements: readonly Requirement[];
  readonly runs: readonly number[] | undefined;
  readonly leaf: Leaf | undefined;
  /** The share of its rows that will be read, and of its own work that it will do. */
  readonly read: number;
  readonly share: number;
  readonly placement: Placement | undefined;
  /** For an operator in two halves: its partial half and the exchange, which lie between it and its input. */
  readonly between: readonly Stage[] | undefined;
  /** Absent for an enforcer. */
  readonly candidate: Candidate | undefined;
}

export interface Stage {
  readonly operator: PhysicalOperator;
  /** On all workers together. */
  readonly size: Size;
  readonly placement: Placement | undefined;
}

const NONE: readonly never[] = [];

function requirementFor(group: Group, order: Order = NONE, share = 1): Requirement {
  const isWhole = share >= 1 || group.multiJoins.some(({ relations }) => relations > MAX_RELATIONS_FOR_FIRST_ROWS);
  return isWhole && order.length === 0 ? ANYTHING : { order, share: isWhole ? 1 : share, distribution: "anywhere" };
}

/** Whether a step reads only the first rows of joins that were too many to be planned for that. */
export function forgoesFirstRows({ candidate, share, requirements }: Step): boolean {
  return candidate?.implementation.inputShares?.(share).some((part, at) => part < (requirements[at]?.share ?? 0)) ?? false;
}

export function candidateSteps(candidate: Candidate, required: Requirement, workers: number): readonly Step[] {
  const { implementation: way, groups } = candidate;
  const orders = way.inputOrders ? way.inputOrders(required.order) : required.order.length === 0 ? NONE : undefined;
  if (!orders) return NONE;
  const share = way.inputShares ? required.share : 1;
  const shares = way.inputShares?.(share);
  const step: Step = {
    operator: way.operator,
    groups,
    requirements: groups.map((group, index) => requirementFor(group, orders[index], shares?.[index])),
    runs: share < 1 ? way.runs?.map((times) => Math.max(1, times * share)) : way.runs,
    leaf: way.leaf,
    read: required.share,
    share,
    placement: undefined,
    between: undefined,
    candidate,
  };
  if (workers === 1) return way.partial ? NONE : [step];
  const steps = placements(step, required.distribution);
  const { partial } = way;
  return partial ? steps.flatMap((placed) => inHalves(placed, partial, workers)) : steps;
}

/** The step on all workers at once, in each way that it can, and on one alone. */
function placements(step: Step, required: Distribution): Step[] {
  const { operator, groups } = step;
  const leaf = step.leaf?.operator;
  const placed = (placement: Placement | undefined, inputs: readonly Distribution[]): Step => ({
    ...step,
    placement,
    requirements: step.requirements.map((requirement, index) => ({ ...requirement, distribution: inputs[index] })),
  });
  if (required === "broadcast")
    return runsEverywhere(operator, leaf)
      ? [
          placed(
            "everywhere",
            groups.map(() => "broadcast"),
          ),
        ]
      : [];
  const columns = groups.map(({ reference }) => outputColumns(reference));
  const spread =
    required === "single" ? [] : spreadInputs(operator, required, columns, leaf).map((inputs) => placed("spread", inputs));
  return typeof required === "string" && runsAlone(operator, leaf)
    ? [
        ...spread,
        placed(
          undefined,
          groups.map(() => "single"),
        ),
      ]
    : spread;
}

/** The exchange that makes rows lie so. Only a gather keeps their order. */
function exchangeFor({ distribution, order }: Requirement): (Pick<Stage, "placement"> & { operator: Exchange }) | undefined {
  if (distribution === "single") return { operator: { op: "gather", order }, placement: undefined };
  if (distribution === "anywhere" || order.length > 0) return undefined;
  return distribution === "broadcast"
    ? { operator: { op: "broadcast" }, placement: "everywhere" }
    : { operator: { op: "shuffle", by: distribution }, placement: "spread" };
}

/** Each worker reduces its own rows first, so that only what is left has to be exchanged. */
function inHalves(step: Step, { operator, size }: Omit<Leaf, "runs">, workers: number): Step[] {
  const [input] = step.requirements;
  const exchange = exchangeFor(input);
  if (!exchange) return [];
  const between: Stage[] = [
    { operator, size, placement: "spread" },
    { ...exchange, size },
  ];
  return [
    {
      ...step,
      between,
      requirements: [{ order: input.order, share: Math.min(1, input.share * workers), distribution: "anywhere" }],
    },
  ];
}

/** A sort for an order, and an exchange for a distribution. */
export function enforcerSteps(group: Group, required: Requirement, workers: number): readonly Step[] {
  const { order, share: read, distribution } = required;
  if (order.length === 0 && distribution === "anywhere") return NONE;
  const enforcer = (operator: PhysicalOperator, placement: Placement | undefined, input: Requirement): Step => ({
    operator,
    groups: [group],
    requirements: [input],
    runs: undefined,
    leaf: undefined,
    read,
    share: input.share,
    placement,
    between: undefined,
    candidate: undefined,
  });
  const exchange = exchangeFor(required);
  const placement =
    workers === 1 || distribution === "single" ? undefined : distribution === "broadcast" ? "everywhere" : "spread";
  return [
    ...(order.length > 0 ? [enforcer({ op: "sort", order }, placement, { order: NONE, share: 1, distribution })] : []),
    ...(exchange
      ? [
          enforcer(exchange.operator, exchange.placement, {
            order,
            share: distribution === "single" ? read : 1,
            distribution: "anywhere",
          }),
        ]
      : []),
  ];
}
