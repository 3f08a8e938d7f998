import fc from "fast-check";
import * as z from "zod";
import {
  formatLogical,
  type Logical,
  mapScalars,
  outerColumns,
  output,
  rewritePlan,
  rewriteScalar,
  type Scalar,
} from "../algebra/index.js";
import { checkRuleShape, type Enforcer, type Rule } from "../memo/index.js";
import { createTableSql } from "../sql/index.js";
import { CascadesError, fail, nodesOf, validate } from "../support/index.js";
import { arbitraryData } from "./arbitraries/data.js";
import { arbitraryPlan } from "./arbitraries/plans.js";
import { SAMPLE_SCHEMA, tablesOf } from "./arbitraries/schemas.js";
import { tablesNeeded } from "./check-equivalent.js";
import { Dataset } from "./dataset.js";
import { findFailure } from "./find-failure.js";
import { type Difference, differenceOf, outcomeOf } from "./outcome.js";
import { type CheckResult, counterexampleOf, describeCounterexample, NOT_A_PROOF } from "./report.js";
import { type Trial, trialsFor } from "./rule-trials.js";
import { shrinkPlan } from "./shrink-plan.js";

/** Which plans `checkRule` tries a rule on, and how many. */
export interface RuleCheckOptions {
  readonly seed?: number;
  /** How many plans the rule should fire on; 300 by default. Up to 50 times as many are generated to get there. */
  readonly runs?: number;
  /** CREATE statements for the tables that plans are made of, for a rule that needs certain tables or types. */
  readonly schema?: string;
  /** Plans to try in place of generated ones, for a rule whose condition is seldom met by chance. */
  readonly plans?: fc.Arbitrary<Logical>;
  /** For an operator that needs physical properties of your own: those that bring them about. */
  readonly enforcers?: readonly Enforcer[];
}

/** The verdict of `checkRule`, with how often the rule was offered a match and how often it fired. */
export interface RuleCheckResult extends CheckResult {
  /** How many plans were offered to the rule, and on how many of them it fired. */
  readonly offered: number;
  readonly fired: number;
}

const format = z.strictObject({
  seed: z.int().default(1),
  runs: z.int().min(1).default(300),
  schema: z.string().default(SAMPLE_SCHEMA),
  enforcers: z.array(z.custom<Enforcer>()).default([]),
  plans: z.custom<fc.Arbitrary<Logical>>((value) => typeof (value as fc.Arbitrary<Logical>)?.generate === "function").optional(),
});

const OFFERS_PER_RUN = 50;
const DATABASES = 200;
const DATABASES_PER_PLAN = 20;

/** The plan with each subquery made to run to its end, which an output operator does. */
function withoutShortCuts(plan: Logical): Logical {
  const inFull = (part: Scalar): Scalar =>
    part.kind === "subquery" ? { ...part, plan: output(withoutShortCuts(part.plan)) } : part;
  return rewritePlan(plan, (node) => mapScalars(node, (scalar) => rewriteScalar(scalar, inFull)));
}

/** An error may go unseen, since an empty input of a join spares the other from running, and EXISTS stops at one row. */
function hasLatentError(plan: Logical, dataset: Dataset): boolean {
  // The condition of any other apply holds guards, which a rule has to respect.
  const joins = nodesOf(plan).filter((node) => node.op === "join" || (node.op === "apply" && node.kind === "inner"));
  const parts = [plan, ...joins.flatMap(({ inputs }): readonly Logical[] => inputs)];
  return parts.some((part) => outerColumns(part).isEmpty && outcomeOf(withoutShortCuts(part), dataset).error !== undefined);
}

/** Where the original has an error in it, a rule is free to raise it or not. */
function differenceOn(trial: Trial, dataset: Dataset): Difference | undefined {
  const before = outcomeOf(trial.before, dataset);
  const difference = before.error === undefined ? differenceOf(before, trial.after(dataset)) : undefined;
  return difference && !hasLatentError(trial.before, dataset) ? difference : undefined;
}

/** Tests a rule on generated plans that match its pattern, by comparing their rows before and after it. */
export function checkRule(rule: Rule, options: RuleCheckOptions = {}): RuleCheckResult {
  if ("enforce" in Object(rule))
    fail("invalidParameterValue", "an enforcer is checked with an operator that needs it: pass it in `enforcers`");
  checkRuleShape(rule);
  const { seed, runs, schema, plans, enforcers } = validate(format, options, "options");
  const tables = tablesOf(schema);
  const datasets = fc.sample(arbitraryData(tables), { seed, numRuns: DATABASES });
  const counts = { offered: 0, fired: 0, trials: 0 };
  const result = (passed: boolean, report: string): RuleCheckResult => ({ passed, seed, ...counts, report });
  let failure: { trial: Trial; dataset: Dataset } | undefined;

  const fails = (plan: Logical): boolean => {
    const isShrinking = failure !== undefined;
    const trials = trialsFor(rule, plan, enforcers);
    const start = (counts.fired * DATABASES_PER_PLAN) % DATABASES;
    const tried = failure
      ? [failure.dataset, ...datasets.slice(0, DATABASES_PER_PLAN)]
      : datasets.slice(start, start + DATABASES_PER_PLAN);
    if (!isShrinking) {
      counts.offered++;
      counts.fired += Math.sign(trials.length);
      counts.trials += trials.length * tried.length;
    }
    return trials.some((trial) => {
      const dataset = tried.find((candidate) => differenceOn(trial, candidate));
      if (dataset) failure = { trial, dataset };
      return dataset !== undefined;
    });
  };

  try {
    // Required rules go first, and take the subqueries out of expressions before any other rule sees them.
    const offers =
      plans ?? arbitraryPlan(tables, { pattern: rule.pattern, subqueries: rule.required && rule.phase === "normalize" });
    const wrongOn = findFailure(offers, fails, { seed, runs: runs * OFFERS_PER_RUN, hasSeenEnough: () => counts.fired >= runs });
    if (wrongOn) shrinkPlan(wrongOn, fails);
  } catch (error) {
    if (!(error instanceof CascadesError)) throw error;
    return result(false, `${rule.name} is faulty (seed ${seed}): ${error.message}`);
  }

  const firing = `fired on ${counts.fired} of ${counts.offered} plans`;
  if (counts.fired === 0)
    return result(false, `${rule.name} ${firing}, so nothing was checked (seed ${seed}). Pass a schema or plans that suit it.`);
  if (!failure)
    return result(true, `${rule.name} ${firing}, and kept their rows in ${counts.trials} trials (seed ${seed}). ${NOT_A_PROOF}`);

  const { trial } = failure;
  const needed = tablesNeeded([trial.before], tables);
  const rows = needed.map((table) => failure?.dataset.rows[tables.indexOf(table)] ?? []);
  const dataset = new Dataset(needed, rows).shrunk((smaller) => differenceOn(trial, smaller) !== undefined);
  const difference = differenceOn(trial, dataset) ?? { onlyLeft: [], onlyRight: [] };
  const counterexample = counterexampleOf(
    needed.map(createTableSql).join("\n"),
    dataset,
    [formatLogical(trial.before), trial.describeAfter()],
    difference,
  );
  return {
    ...result(
      false,
      describeCounterexample(`${rule.name} is wrong (seed ${seed}; it ${firing}).`, ["Before", "After"], counterexample),
    ),
    counterexample,
  };
}
