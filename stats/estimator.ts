import type { Catalog, Logical } from "../algebra/index.js";

export interface EstimationContext {
  /** The whole query, normalized if normalizing has ended. */
  readonly query: Logical;
  readonly catalog: Catalog;
  /** The estimate for another plan, such as an input, under this same estimator. */
  rows(plan: Logical): number;
  /** What the built-in estimator says about the plan in question. */
  usual(): number;
}

/**
 * Replaces row estimates. It is asked once for each memo group, about one of the group's plans, so its answer
 * should not depend on join order.
 */
export interface Estimator {
  readonly name: string;
  /** Returning undefined leaves the plan to the built-in estimator. */
  rows?(plan: Logical, context: EstimationContext): number | undefined;
  /** Whether the built-in estimator uses samples and key buckets where tables have them. By default it does. */
  readonly usesSynopses?: boolean;
}

/** The textbook's: histograms and common values, with columns taken to be independent. */
export const histogramEstimator: Estimator = { name: "histogram", usesSynopses: false };

/** The default. It sees correlation between columns in a sample, and skew in join keys in their buckets. */
export const synopsisEstimator: Estimator = { name: "synopsis", usesSynopses: true };
