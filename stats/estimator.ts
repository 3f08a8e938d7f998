import type { Catalog, Logical } from "../algebra/index.js";

export interface EstimationContext {
  /** The whole query, normalized if normalizing has ended. */
  readonly query: Logical;
  readonly catalog: Catalog;
  /** The estimate for another plan, such as an input, under this same estimator. */
  rows(plan: Logical): number;
  /** What the built-in estimator says about the plan in question. */
  usual(): number;
  /** @internal What the built-in estimator says about any plan, with or without synopses. */
  builtInRows?(plan: Logical, usesSynopses: boolean): number;
}

/**
 * Replaces row estimates. It is asked once for each memo group, about one of the group's plans, so its answer
 * should not depend on join order.
 */
export interface Estimator {
  readonly name: string;
  /** Returning undefined leaves the plan to the built-in estimator. */
  rows?(plan: Logical, context: EstimationContext): number | undefined;
  /** Whether `usual()`, and so a plan left to it, uses samples and key buckets where tables have them. By default it does. */
  readonly usesSynopses?: boolean;
}
