import * as z from "zod";
import { formatLogical, type Logical, output } from "../algebra/index.js";
import { emptyDatabase, type Query, warnOnConsole } from "../database/index.js";
import { fail, validate } from "../support/index.js";
import { randomChoices } from "./arbitraries/choices.js";
import type { Dataset } from "./dataset.js";
import { queryFormat, within } from "./inputs.js";
import { type Comparison, compared, outcomeOf } from "./outcome.js";
import { type CheckResult, counterexampleOf, describeCounterexample, NOT_A_PROOF } from "./report.js";
import { DataSearch } from "./search/data-search.js";
import { schemaSqlOf, tablesNeeded } from "./tables-needed.js";

/** The two queries that `checkEquivalent` compares, and how hard it tries. */
export interface EquivalenceCheck {
  /** CREATE statements. Plans know their own tables, and need it only for the tables that those reference. */
  readonly schema?: string;
  readonly left: Query;
  readonly right: Query;
  readonly seed?: number;
  /** How many databases to try; 3,000 by default. */
  readonly runs?: number;
}

const format = z.strictObject({
  schema: z.string().optional(),
  left: queryFormat,
  right: queryFormat,
  seed: z.int().default(1),
  runs: z.int().min(1).default(3000),
});

/** With fewer databases than this on which the queries returned rows, a pass is inconclusive. */
const ENOUGH_WITH_ROWS = 20;
/** A counterexample of more rows is kept in reserve, while a few more are looked for. */
const FEW_ROWS = 6;
const MOST_COUNTEREXAMPLES = 6;

/** Looks for a small database on which two queries return different bags of rows. */
export function checkEquivalent(check: EquivalenceCheck): CheckResult {
  const { schema, seed, runs, ...queries } = validate(format, check, "equivalence check");
  const database = emptyDatabase();
  within("schema", () => database.exec(schema ?? "", { onSkip: warnOnConsole }));
  const bound = (["left", "right"] as const).map((side) => within(`${side} query`, () => database.bind(queries[side])));
  const [left, right] = alignColumns(bound[0], bound[1]);
  const tables = tablesNeeded(bound, database.tables);

  const compareOn = (dataset: Dataset): Comparison => {
    const outcomes = [outcomeOf(left, dataset), outcomeOf(right, dataset)] as const;
    return outcomes.some((outcome) => outcome.error !== undefined && outcome.isBeyondLimits)
      ? { kind: "open" }
      : compared(...outcomes);
  };
  const differ = (dataset: Dataset): boolean => compareOn(dataset).kind === "different";
  const bothRun = (dataset: Dataset): boolean => [left, right].every((plan) => outcomeOf(plan, dataset).error === undefined);

  const data = new DataSearch(randomChoices(seed), tables, bound, { rows: 120, combinations: 1500 });
  const found: Dataset[] = [];
  let oneSidedError: Dataset | undefined;
  let [trials, agreed, withRows] = [0, 0, 0];
  while (trials < runs && found.length < MOST_COUNTEREXAMPLES && !found.some(({ size }) => size <= FEW_ROWS)) {
    // Steering is slower, so it gets most of the trials only while few rows get through.
    const isSteered = trials >= runs / 10 && trials % 4 < (withRows < trials / 4 ? 3 : 1);
    const dataset = isSteered ? data.steered() : data.fresh();
    const comparison = compareOn(dataset);
    trials++;
    if (comparison.kind === "same") [agreed, withRows] = [agreed + 1, withRows + Number(comparison.hasRows)];
    else if (comparison.kind === "open") continue;
    else if (bothRun(dataset)) found.push(dataset.shrunk((smaller) => differ(smaller) && bothRun(smaller)));
    else oneSidedError ??= dataset;
  }

  // Different rows make the clearer counterexample, so an error on one side is shown only if there are none.
  const smallest = found.toSorted((a, b) => a.size - b.size).at(0) ?? oneSidedError?.shrunk(differ);
  const comparison = smallest && compareOn(smallest);
  if (!smallest || comparison?.kind !== "different")
    return { passed: true, seed, trials, ...agreement(trials, agreed, withRows, seed) };
  const plans = [formatLogical(left), formatLogical(right)] as const;
  const counterexample = counterexampleOf(schema ?? schemaSqlOf(tables), smallest, plans, comparison.difference);
  const report = describeCounterexample(`The queries differ (seed ${seed}).`, ["Left", "Right"], counterexample);
  return { passed: false, verdict: "refuted", counterexample, seed, trials, report };
}

function agreement(trials: number, agreed: number, withRows: number, seed: number): Pick<CheckResult, "verdict" | "report"> {
  const passedOver = trials > agreed ? `${trials - agreed} more passed over for ties or errors; ` : "";
  const summary = `The queries agree on ${agreed} random databases, on ${withRows} of which they return rows (${passedOver}seed ${seed}).`;
  if (withRows >= ENOUGH_WITH_ROWS) return { verdict: "supported", report: `${summary} ${NOT_A_PROOF}` };
  const advice =
    trials > 2 * agreed
      ? "Give each LIMIT and window an order without ties, and see that the queries run without errors."
      : "Raise `runs`, or loosen a condition that both queries have.";
  return { verdict: "inconclusive", report: `${summary} With so few rows, that is inconclusive. ${advice}` };
}

/** Two plans with the same columns are compared column by column, and any others by position. */
function alignColumns(left: Logical, right: Logical): [Logical, Logical] {
  const [first, second] = [left, right].map((plan) => (plan.op === "output" ? plan : output(plan)));
  if (first.columns.length !== second.columns.length) {
    fail("datatypeMismatch", `the left query has ${first.columns.length} columns, and the right one ${second.columns.length}`);
  }
  const hasSameColumns = right.op !== "output" && first.columns.every((column) => second.columns.includes(column));
  return [first, hasSameColumns ? output(right, first.columns) : second];
}
