// Fits the default cost model's constants to the executor on this machine.
import { fail, type PhysicalPlan, type Size, sum } from "../algebra/index.js";
import { type CalibrationFile, DEFAULT_CONSTANTS, TERMS, workOf } from "../cost/index.js";
import type { OptimizerOptions } from "../database/index.js";
import type { Actuals } from "../executor/index.js";
import type { Progress } from "./result-table.js";
import { measuredRun, samplePlans } from "./sampled-plans.js";
import { percentile } from "./timing.js";
import type { Workload } from "./workload.js";

/** Besides the usual plans, those that exercise the constants for spilling and for the hash join's variants. */
const SETTINGS: readonly [OptimizerOptions, number][] = [
  [{}, 6],
  [{ memoryBytes: 1_000_000 }, 1],
  [{ radix: true }, 1],
  [{ bloom: true }, 1],
];
const MAX_COST_RATIO = 8;
/** With fewer rows, an operator's time is mostly noise and fixed overhead. */
const MIN_ROWS = 10_000;
/** How many observations the present value of a constant is worth. It keeps those in place that no plan exercises. */
const PRIOR_WEIGHT = 0.3;
const SWEEPS = 300;

interface Observation {
  /** For each of the `TERMS`. */
  readonly work: readonly number[];
  readonly nanoseconds: number;
}

/** Each operator's own time, beside the work that it would be charged for if its estimates were its true rows. */
function observationsOf(actuals: ReadonlyMap<PhysicalPlan, Actuals>, memoryBytes?: number): Observation[] {
  const sizeOf = (node: PhysicalPlan): Size => ({ rows: Math.max(1, actuals.get(node)?.rows ?? 0), width: node.width });
  return [...actuals].flatMap(([node, { runs, milliseconds, counters }]) => {
    const own = milliseconds - sum(node.inputs.map((input) => actuals.get(input)?.milliseconds ?? 0));
    const isSmall = [node, ...node.inputs].every((part) => sizeOf(part).rows < MIN_ROWS);
    if (runs !== 1 || isSmall || own <= 0 || node.op === "custom" || node.op === "apply") return [];
    const measured =
      node.op === "index-scan"
        ? { ...node, rangeRows: counters.fetched ?? 0 }
        : node.op === "band-join"
          ? { ...node, pairs: counters.pairs ?? 0 }
          : node;
    const work = workOf(measured, { output: sizeOf(node), inputs: node.inputs.map(sizeOf), memoryBytes });
    const inner = node.op === "lookup-join" ? node.inputs[1] : undefined;
    if (inner?.op !== "index-scan") return [{ work, nanoseconds: own * 1e6 }];
    // A lookup's time is its join's.
    const lookups = Math.max(1, actuals.get(inner)?.runs ?? 0);
    const each = workOf({ ...inner, rangeRows: (counters.pairs ?? 0) / lookups }, { output: sizeOf(inner), inputs: [] });
    return [{ work: work.map((amount, term) => amount + lookups * each[term]), nanoseconds: own * 1e6 }];
  });
}

/**
 * Nanoseconds for each term, by least squares on the logarithms of the times, so that an error counts by its factor.
 * The steps multiply, and so no constant turns negative.
 */
export function fitConstants(observations: readonly Observation[], start: readonly number[]): number[] {
  const predict = (constants: readonly number[], { work }: Observation): number =>
    sum(work.map((amount, term) => amount * constants[term]));
  const usable = observations.filter((observation) => predict(start, observation) > 0);
  const scale = percentile(
    usable.map((observation) => observation.nanoseconds / predict(start, observation)),
    0.5,
  );
  const prior = start.map((constant) => constant * scale);
  const constants = [...prior];
  for (let sweep = 0; sweep < SWEEPS; sweep++) {
    for (const term of constants.keys()) {
      let [slope, curvature] = [PRIOR_WEIGHT * Math.log(prior[term] / constants[term]), PRIOR_WEIGHT];
      for (const observation of usable.filter(({ work }) => work[term] > 0)) {
        const predicted = predict(constants, observation);
        const share = (observation.work[term] * constants[term]) / predicted;
        slope += share * Math.log(observation.nanoseconds / predicted);
        curvature += share;
      }
      constants[term] *= Math.exp(slope / curvature);
    }
  }
  return constants;
}

export function calibrate({ name, database, queries }: Workload, progress: Progress): CalibrationFile {
  const observations = queries.flatMap((query) => {
    progress(`running plans of ${query.name}`);
    return SETTINGS.flatMap(([options, count]) =>
      samplePlans(database, query.sql, options, count, MAX_COST_RATIO).flatMap((plan) =>
        observationsOf(measuredRun(database, plan), options.memoryBytes),
      ),
    );
  });
  if (observations.length < TERMS.length)
    fail("invalidParameterValue", `the queries of ${name} run too briefly to calibrate by; use more data`);
  const fitted = fitConstants(
    observations,
    TERMS.map((term) => DEFAULT_CONSTANTS[term]),
  );
  const unit = fitted[TERMS.indexOf("probe")];
  const rounded = (value: number): number => Number(value.toPrecision(2));
  return {
    version: 1,
    constants: Object.fromEntries(TERMS.map((term, at) => [term, rounded(fitted[at] / unit)])),
    nanosecondsPerUnit: rounded(unit),
  };
}
