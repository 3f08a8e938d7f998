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

/** The physical properties that an operator asks of its input's plan, such as a sort order. */
export interface Requirement {
  /** The sort order that is asked for. With several workers, it applies to each one's rows. */
  readonly order: Order;
  /** The fraction of the rows that will be read: below 1 under a LIMIT, where a plan that starts fast may win. */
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
