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

/** The verdict of a check. To pass is evidence, not a proof. */
export interface CheckResult {
  readonly passed: boolean;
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
