// What a check returns, and how it reads.
import type { Dataset } from "./dataset.js";
import type { Difference } from "./outcome.js";

/** A small database on which two plans give different results. */
export interface Counterexample extends Difference {
  /** CREATE statements. With `inserts` after them, they paste into psql. */
  readonly schema: string;
  readonly inserts: string;
  readonly rowCount: number;
  /** The two plans, as text. For a rule, left is before it and right is after. */
  readonly left: string;
  readonly right: string;
}

/**
 * How much a check has shown.
 * - `refuted`: it found a mistake.
 * - `proved`: there is no counterexample up to a bound on the size of the tables. Only a proof says so.
 * - `supported`: many trials that could have shown a mistake showed none.
 * - `inconclusive`: too few trials could have shown one. The report says what to supply.
 */
export type Verdict = "refuted" | "proved" | "supported" | "inconclusive";

/** The result of a check. To pass is evidence, not a proof. */
export interface CheckResult {
  /** Whether something was tried, and no mistake found. An inconclusive check may pass, so see `verdict` too. */
  readonly passed: boolean;
  readonly verdict: Verdict;
  readonly counterexample?: Counterexample;
  readonly seed: number;
  /** How many times both sides were run and compared. */
  readonly trials: number;
  /** All of this in words, ready to print. */
  readonly report: string;
}

export const NOT_A_PROOF = "This is evidence, not a proof.";

export function counterexampleOf(
  schema: string,
  dataset: Dataset,
  plans: readonly [string, string],
  difference: Difference,
): Counterexample {
  return {
    ...difference,
    schema: schema.trim().replace(/(--[^\n]*)$|;?$/, (_, comment = "") => (comment ? `${comment}\n;` : ";")),
    inserts: dataset.inserts,
    rowCount: dataset.size,
    left: plans[0],
    right: plans[1],
  };
}

export function describeCounterexample(headline: string, names: readonly [string, string], example: Counterexample): string {
  const section = (title: string, body: string): string[] => (body ? [`${title}:\n${body.replace(/^/gm, "  ")}`] : []);
  return [
    headline,
    ...section(names[0], example.left),
    ...section(names[1], example.right),
    // Not indented, so that text with a line break in it pastes unchanged.
    `On this database:\n${example.schema}\n${example.inserts || "-- no rows"}`,
    ...section(`Only ${names[0].toLowerCase()}`, example.onlyLeft.join("\n")),
    ...section(`Only ${names[1].toLowerCase()}`, example.onlyRight.join("\n")),
  ].join("\n\n");
}
