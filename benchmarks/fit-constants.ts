// Finds the constants of a linear cost model from timed plans.
import { sum } from "../support/index.js";
import { geometricMean } from "./timing.js";

/** How many observations the present value of a constant is worth. It keeps those in place that no plan exercises. */
const PRIOR_WEIGHT = 0.3;
const SWEEPS = 300;

export interface Observation {
  /** How much a plan does of what each constant is charged for. */
  readonly work: readonly number[];
  readonly nanoseconds: number;
}

const costOf = (work: readonly number[], constants: readonly number[]): number =>
  sum(work.map((amount, term) => amount * constants[term]));

export function nanosecondsPerUnit(observations: readonly Observation[], constants: readonly number[]): number {
  return geometricMean(observations.map(({ work, nanoseconds }) => nanoseconds / costOf(work, constants)));
}

/**
 * Least squares on the logarithms of the times, so that an error counts by its factor. The steps multiply, and so no
 * constant turns negative. An optimizer only compares plans of one query, so each query has its own time per unit.
 */
export function fitConstants(queries: readonly (readonly Observation[])[], start: readonly number[]): number[] {
  const constants = [...start];
  for (let sweep = 0; sweep < SWEEPS; sweep++) {
    for (const term of constants.keys()) {
      let [slope, curvature] = [PRIOR_WEIGHT * Math.log(start[term] / constants[term]), PRIOR_WEIGHT];
      for (const plans of queries) {
        const unit = nanosecondsPerUnit(plans, constants);
        for (const { work, nanoseconds } of plans) {
          const cost = costOf(work, constants);
          const share = (work[term] * constants[term]) / cost;
          slope += share * Math.log(nanoseconds / (cost * unit));
          curvature += share;
        }
      }
      constants[term] *= Math.exp(slope / curvature);
    }
  }
  return constants;
}
