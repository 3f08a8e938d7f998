// What the provers take and return, and how it reads.
import * as z from "zod";
import type { Counterexample } from "../report.js";

/** How far a proof reaches, and how long it may take. */
export interface ProofOptions {
  /** The bound: the proof covers databases with up to this many rows in each table. 3 by default. */
  readonly rowsPerTable?: number;
  /** The solver's time for one pair of plans; 10,000 by default. */
  readonly timeoutMs?: number;
  /** For the random tests that come before the proof, and for the plans that a rule is proved on. */
  readonly seed?: number;
}

/** The verdict of `proveEquivalent` or `proveRule`. */
export interface ProofResult {
  /**
   * - `proved`: the results are equal on all databases of up to `rowsPerTable` rows a table, under the `assumptions`.
   * - `refuted`: they are not, and the interpreter has confirmed it.
   * - `inconclusive`: it is unknown, for the `reason` given.
   */
  readonly verdict: "proved" | "refuted" | "inconclusive";
  readonly rowsPerTable: number;
  /** What a proof takes for granted or leaves out, a sentence each. */
  readonly assumptions: readonly string[];
  /** It may have more than `rowsPerTable` rows in a table, if random tests found it. */
  readonly counterexample?: Counterexample;
  /** Why the verdict is `inconclusive`. */
  readonly reason?: string;
  /** All of this in words, ready to print. */
  readonly report: string;
}

export const PROOF_OPTIONS = {
  rowsPerTable: z.int().min(1).max(100).default(3),
  timeoutMs: z
    .number()
    .positive()
    .max(2 ** 31)
    .default(10_000),
  seed: z.int().default(1),
};

export function describeBound(rowsPerTable: number): string {
  return `all databases of up to ${rowsPerTable} ${rowsPerTable === 1 ? "row" : "rows"} a table`;
}

export function describeProof(headline: string, assumptions: readonly string[]): string {
  return [headline, ...(assumptions.length > 0 ? ["Assumed:"] : []), ...assumptions.map((sentence) => `- ${sentence}`)].join(
    "\n",
  );
}
