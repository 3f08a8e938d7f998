// Fits the default cost model's constants to the executor on this machine. It times whole plans, because the executor
// copies a value only when it is used: one operator's time includes work that those below it have caused.
import type { PhysicalPlan, Size } from "../algebra/index.js";
import { type CalibrationFile, DEFAULT_CONSTANTS, TERMS, workOf } from "../cost/index.js";
import type { Database, OptimizerOptions } from "../database/index.js";
import { fail, nodesOf } from "../support/index.js";
import { fitConstants, nanosecondsPerUnit, type Observation } from "./fit-constants.js";
import type { Progress } from "./result-table.js";
import { fastestRuns, type Run, samplePlans } from "./sampled-plans.js";
import type { Workload } from "./workload.js";

/** The best plans under these exercise the constants for spilling and for the hash join's variants. */
const VARIANTS: readonly OptimizerOptions[] = [{ memoryBytes: 1_000_000 }, { radix: true }, { bloom: true }];
const ROUNDS = 3;
/** Other draws than those by which `bench costs` judges the result. */
const SERIES = 1;
/** A shorter run is mostly noise and fixed overhead. */
const MIN_MILLISECONDS = 5;

/** For each of the `TERMS`, the work that a plan would be charged for if its estimates were its true rows. */
export function trueWork({ plan, actuals }: Run): number[] {
  const memoryBytes = plan.op === "output" ? plan.memoryBytes : undefined;
  const perRun = (node: PhysicalPlan, amount = 0): number => amount / Math.max(1, actuals.get(node)?.runs ?? 0);
  const sizeOf = (node: PhysicalPlan): Size => ({ rows: perRun(node, actuals.get(node)?.rows || 1), width: node.width });
  // The rows that a lookup fetches are counted by its join, as pairs.
  const lookedUp = new Map(
    nodesOf(plan).flatMap((node) => (node.op === "lookup-join" ? [[node.inputs[1], actuals.get(node)?.counters.pairs]] : [])),
  );
  const total = TERMS.map(() => 0);
  for (const [node, { runs, counters }] of actuals) {
    const measured = {
      ...node,
      rangeRows: perRun(node, lookedUp.get(node) ?? counters.fetched),
      pairs: perRun(node, counters.pairs),
    };
    const work = workOf(measured, { output: sizeOf(node), inputs: node.inputs.map(sizeOf), memoryBytes });
    for (const term of work.keys()) total[term] += runs * work[term];
  }
  return total;
}

function observe(database: Database, sql: string): Observation[] {
  const plans = [...samplePlans(database, sql, {}, SERIES), ...VARIANTS.map((options) => database.optimize(sql, options).plan)];
  return fastestRuns(database, plans, ROUNDS)
    .filter(({ milliseconds }) => milliseconds >= MIN_MILLISECONDS)
    .map((run) => ({ work: trueWork(run), nanoseconds: run.milliseconds * 1e6 }));
}

export function calibrate({ name, database, queries }: Workload, progress: Progress): CalibrationFile {
  const observations = queries.map((query) => {
    progress(`running plans of ${query.name}`);
    return observe(database, query.sql);
  });
  if (observations.flat().length < TERMS.length)
    fail("invalidParameterValue", `the queries of ${name} run too briefly to calibrate by; use more data`);
  const fitted = fitConstants(
    observations,
    TERMS.map((term) => DEFAULT_CONSTANTS[term]),
  );
  const constants = fitted.map((constant) => constant / fitted[TERMS.indexOf("probe")]);
  // Time hardly tells which side of a small join to build on, but the smaller is the safer, and takes less memory.
  constants[TERMS.indexOf("insert")] = Math.max(1, constants[TERMS.indexOf("insert")]);
  const rounded = (value: number): number => Number(value.toPrecision(2));
  return {
    version: 2,
    constants: Object.fromEntries(TERMS.map((term, at) => [term, rounded(constants[at])])),
    nanosecondsPerUnit: rounded(nanosecondsPerUnit(observations.flat(), constants)),
  };
}
