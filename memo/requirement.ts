import {
  type Distribution,
  distributionKey,
  distributionProperty,
  type Order,
  orderProperty,
  type PropertyValue,
  satisfies,
  settingsKey,
} from "../algebra/index.js";

/** What is asked of a plan. Every goal has a say on order and distribution, so those two properties have fields of their own. */
export interface Requirement {
  /** Of each worker's rows. */
  readonly order: Order;
  /** The share of its rows that will be read. Below a limit, a plan that starts fast beats one that ends fast. */
  readonly share: number;
  readonly distribution: Distribution;
  /** Users' physical properties, if any is asked for. */
  readonly properties?: readonly PropertyValue[];
}

export const ANYTHING: Requirement = { order: [], share: 1, distribution: "anywhere" };

/** All the physical properties that it asks for. */
export function valuesOf({ order, distribution, properties = [] }: Requirement): PropertyValue[] {
  return [
    ...(order.length > 0 ? [orderProperty.of(order)] : []),
    ...(distribution === "anywhere" ? [] : [distributionProperty.of(distribution)]),
    ...properties,
  ];
}

function keyOf(values: readonly PropertyValue[] = []): string {
  return String(values.map(({ property, value }) => settingsKey([property.name, value])).sort());
}

export function requirementKey(required: Requirement): string {
  return `${required.share} ${keyOf(valuesOf(required))}`;
}

function isSameDistribution(a: Distribution, b: Distribution): boolean {
  return a === b || (typeof a !== "string" && typeof b !== "string" && distributionKey(a) === distributionKey(b));
}

/** Whether a plan for the first would do for the second too, and so cannot be cheaper than the second's best. */
export function asksAtLeast(a: Requirement, b: Requirement): boolean {
  if (a === b) return true;
  if (a.share !== b.share || !satisfies(a.order, b.order) || !isSameDistribution(a.distribution, b.distribution)) return false;
  return a.properties === b.properties || keyOf(a.properties) === keyOf(b.properties);
}

export function isSameRequirement(a: Requirement, b: Requirement): boolean {
  return a === b || (a.order.length === b.order.length && asksAtLeast(a, b));
}
