import { type Distribution, distributionKey, type Order, orderKey, satisfies } from "../algebra/index.js";

/** The physical properties that are asked of a plan. */
export interface Requirement {
  /** Of each worker's rows. */
  readonly order: Order;
  /** The share of its rows that will be read. Below a limit, a plan that starts fast beats one that ends fast. */
  readonly share: number;
  readonly distribution: Distribution;
}

export const ANYTHING: Requirement = { order: [], share: 1, distribution: "anywhere" };

export function requirementKey({ order, share, distribution }: Requirement): string {
  return `${orderKey(order)} ${share} ${distributionKey(distribution)}`;
}

function isSameDistribution(a: Distribution, b: Distribution): boolean {
  return a === b || (typeof a !== "string" && typeof b !== "string" && distributionKey(a) === distributionKey(b));
}

/** Whether a plan for the first would do for the second too, and so cannot be cheaper than the second's best. */
export function asksAtLeast(a: Requirement, b: Requirement): boolean {
  return a === b || (a.share === b.share && satisfies(a.order, b.order) && isSameDistribution(a.distribution, b.distribution));
}

export function isSameRequirement(a: Requirement, b: Requirement): boolean {
  return a === b || (a.order.length === b.order.length && asksAtLeast(a, b));
}
