// The ways in which a group can meet a requirement: by one of its candidates, or by an enforcer on top of itself.
import {
  type Distribution,
  distributionProperty,
  type Order,
  outputColumns,
  type PhysicalOperator,
  type Placement,
  type PropertyValue,
  runsAlone,
  runsEverywhere,
  type Size,
  spreadInputs,
} from "../algebra/index.js";
import { blamedOn, copyWith } from "../support/index.js";
import { MAX_RELATIONS_FOR_FIRST_ROWS } from "./budget.js";
import type { Candidate, Group } from "./group.js";
import { inputOrders, inputProperties, inputValues, keeps } from "./needs.js";
import { ANYTHING, type Requirement, valuesOf } from "./requirement.js";
import type { AttachedOperator, Enforcer, Implementation } from "./rule.js";

/** A physical operator for a group, and what it asks of its inputs. */
export interface Step {
  readonly operator: PhysicalOperator;
  readonly groups: readonly Group[];
  readonly requirements: readonly Requirement[];
  readonly runs: readonly number[] | undefined;
  readonly leaf: AttachedOperator | undefined;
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

function requirementFor(group: Group, order: Order = NONE, share = 1, properties: readonly PropertyValue[] = NONE): Requirement {
  const isWhole = share >= 1 || group.multiJoins.some(({ relations }) => relations > MAX_RELATIONS_FOR_FIRST_ROWS);
  const required: Requirement =
    isWhole && order.length === 0 ? ANYTHING : { order, share: isWhole ? 1 : share, distribution: "anywhere" };
  return properties.length > 0 ? { ...required, properties } : required;
}

/** Whether a step reads only the first rows of joins that were too many to be planned for that. */
export function forgoesFirstRows({ candidate, share, requirements }: Step): boolean {
  return candidate?.implementation.inputShares?.(share).some((part, at) => part < (requirements[at]?.share ?? 0)) ?? false;
}

/** As if there were one worker. Undefined if the operator cannot meet the requirement. */
function stepFor(way: Implementation, groups: readonly Group[], required: Requirement, candidate?: Candidate): Step | undefined {
  const orders = inputOrders(way, required.order, groups);
  const properties = orders && inputProperties(way, required.properties, groups);
  if (!orders || !properties) return undefined;
  const share = way.inputShares ? required.share : 1;
  const shares = way.inputShares?.(share);
  return {
    operator: way.operator,
    groups,
    requirements: groups.map((group, index) => requirementFor(group, orders[index], shares?.[index], properties[index])),
    runs: share < 1 ? way.runs?.map((times) => Math.max(1, times * share)) : way.runs,
    leaf: way.leaf,
    read: required.share,
    share,
    placement: undefined,
    between: undefined,
    candidate,
  };
}

function placed(step: Step, placement: Placement | undefined, inputs: readonly Distribution[]): Step {
  const requirements = step.requirements.map((requirement, index) => ({ ...requirement, distribution: inputs[index] }));
  return { ...step, placement, requirements };
}

/** Where an operator has to run for its rows to lie so. */
function placementFor(distribution: Distribution): Placement | undefined {
  return distribution === "single" ? undefined : distribution === "broadcast" ? "everywhere" : "spread";
}

/** A user's operator runs on all workers only if it says how each of its inputs has to lie, or that it keeps that. */
function spreadAsDeclared(way: Implementation, groups: readonly Group[], required: Distribution): Distribution[][] {
  const needed = inputValues(distributionProperty, required === "anywhere" ? undefined : required, way, groups) ?? [];
  const inputs = needed.map((value, at) => value ?? (at === 0 && keeps(way, distributionProperty) ? "anywhere" : undefined));
  // Workers that all get the same rows would all yield the same result.
  const isSplit = inputs.some((value) => value !== "broadcast") && !inputs.includes("single");
  return isSplit && inputs.every((value) => value !== undefined) ? [inputs] : [];
}

/** The step on all workers at once, in each way that it can, and on one alone. */
function placements(step: Step, way: Implementation, required: Distribution): Step[] {
  const { operator, groups } = step;
  const leaf = step.leaf?.operator;
  const onWhole = (distribution: Distribution): Step =>
    placed(
      step,
      placementFor(distribution),
      groups.map(() => distribution),
    );
  if (required === "broadcast") return runsEverywhere(operator, leaf) ? [onWhole(required)] : [];
  const ways =
    required === "single"
      ? []
      : operator.op === "custom"
        ? spreadAsDeclared(way, groups, required)
        : spreadInputs(
            operator,
            required,
            groups.map(({ reference }) => outputColumns(reference)),
            leaf,
          );
  const spread = ways.map((inputs) => placed(step, "spread", inputs));
  return typeof required === "string" && runsAlone(operator, leaf) ? [...spread, onWhole("single")] : spread;
}

export class Steps {
  constructor(
    private readonly enforcers: readonly Enforcer[],
    private readonly workers: number,
  ) {}

  ofCandidate(candidate: Candidate, required: Requirement): readonly Step[] {
    const { implementation: way, groups } = candidate;
    const step = stepFor(way, groups, required, candidate);
    const { partial } = way;
    if (!step || this.workers === 1) return step && !partial ? [step] : NONE;
    const steps = placements(step, way, required.distribution);
    return partial ? steps.flatMap((whole) => this.inHalves(whole, partial)) : steps;
  }

  /** For each property that is asked for, its enforcer on top of a plan that has the others. */
  ofEnforcers(group: Group, required: Requirement): readonly Step[] {
    if (required === ANYTHING) return NONE;
    return valuesOf(required)
      .map((wanted) => this.enforcing(wanted, group, required))
      .filter((step) => step !== undefined);
  }

  private enforcing(wanted: PropertyValue, group: Group, required: Requirement): Step | undefined {
    const way = this.enforcerFor(wanted, group, required);
    const step = way && stepFor(way, [group], required);
    if (!way || !step || this.workers === 1) return step;
    const { distribution } = required;
    if (wanted.property === distributionProperty) return placed(step, placementFor(distribution), ["anywhere"]);
    if (keeps(way, distributionProperty)) return placed(step, placementFor(distribution), [distribution]);
    return distribution === "anywhere" || distribution === "single" ? placed(step, undefined, ["single"]) : undefined;
  }

  private enforcerFor(wanted: PropertyValue, group: Group, required: Requirement): Implementation | undefined {
    const { property, value } = wanted;
    try {
      const way = this.enforcers
        .findLast((each) => each.property.name === property.name)
        ?.enforce(value, group.reference, required);
      return way && copyWith(way, { delivers: [wanted] });
    } catch (error) {
      throw blamedOn(`the enforcer of "${property.name}"`, error);
    }
  }

  /** Each worker reduces its own rows first, so that only what is left has to be exchanged. */
  private inHalves(step: Step, { operator, size }: Omit<AttachedOperator, "runs">): Step[] {
    const [input] = step.requirements;
    const exchange =
      input.distribution !== "anywhere" && this.enforcing(distributionProperty.of(input.distribution), step.groups[0], input);
    if (!exchange) return [];
    const between: Stage[] = [
      { operator, size, placement: "spread" },
      { operator: exchange.operator, size, placement: exchange.placement },
    ];
    const share = Math.min(1, input.share * this.workers);
    return [{ ...step, between, requirements: [{ order: input.order, share, distribution: "anywhere" }] }];
  }
}
