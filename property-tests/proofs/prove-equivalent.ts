// Proves two queries equal on all small databases.
import * as z from "zod";
import { formatLogical, type Logical, type Output, output } from "../../algebra/index.js";
import { emptyDatabase, type Query } from "../../database/index.js";
import { validate } from "../../support/index.js";
import { checkEquivalent } from "../check-equivalent.js";
import { differenceOf, outcomeOf } from "../outcome.js";
import { counterexampleOf, describeCounterexample } from "../report.js";
import { schemaSqlOf, tablesNeeded } from "../tables-needed.js";
import type { Claim } from "./claim.js";
import { describeBound, describeProof, PROOF_OPTIONS, type ProofOptions, type ProofResult } from "./result.js";
import { decideWithRowCounts } from "./row-counts.js";
import { loadSolver } from "./solver.js";

/** The two queries that `proveEquivalent` compares. */
export interface EquivalenceProofOptions extends ProofOptions {
  /** CREATE statements. Plans know their own tables, and need it only for the tables that those reference. */
  readonly schema?: string;
  readonly left: Query;
  readonly right: Query;
  /** How many random databases to try first, as `checkEquivalent` does; by default, as many as it does. */
  readonly runs?: number;
}

/** `checkEquivalent` examines the queries. */
const format = z.strictObject({
  schema: z.string().optional(),
  left: z.custom<Query>(),
  right: z.custom<Query>(),
  runs: z.int().min(1).optional(),
  ...PROOF_OPTIONS,
});

export const asOutput = (plan: Logical): Output => (plan.op === "output" ? plan : output(plan));

export function equivalenceClaim(
  queries: Pick<EquivalenceProofOptions, "schema" | "left" | "right">,
  rowsPerTable: number,
): Claim {
  const database = emptyDatabase();
  database.exec(queries.schema ?? "", { onSkip: () => {} });
  const bound = [database.bind(queries.left), database.bind(queries.right)];
  const [left, second] = bound.map(asOutput);
  // Two plans with the same columns are compared column by column, and any others by position.
  const hasSameColumns = bound[1].op !== "output" && left.columns.every((column) => second.columns.includes(column));
  const right = hasSameColumns ? output(bound[1], left.columns) : second;
  return {
    kind: "equivalence",
    left,
    right,
    tables: tablesNeeded(bound, database.tables),
    rowsPerTable,
    differenceOn: (dataset) => differenceOf(outcomeOf(left, dataset), outcomeOf(right, dataset)),
  };
}

/**
 * Proves that two queries return the same bag of rows on all databases of up to `rowsPerTable` rows a table, or finds
 * one on which they do not. It needs the package `z3-solver`.
 */
export async function proveEquivalent(options: EquivalenceProofOptions): Promise<ProofResult> {
  const { rowsPerTable, timeoutMs, ...check } = validate(format, options, "equivalence proof");
  await loadSolver();
  const plain = { rowsPerTable, assumptions: [] };
  // Random databases go beyond the bound, and run the functions that the solver knows nothing of.
  const { counterexample: found, report } = checkEquivalent(check);
  if (found) return { ...plain, verdict: "refuted", counterexample: found, report };

  const claim = equivalenceClaim(check, rowsPerTable);
  const decision = await decideWithRowCounts(claim, timeoutMs);
  switch (decision.verdict) {
    case "proved": {
      const headline = `Proved: the queries are equal on ${describeBound(rowsPerTable)}.`;
      return { ...plain, ...decision, report: describeProof(headline, decision.assumptions) };
    }
    case "refuted": {
      const schema = check.schema ?? schemaSqlOf(claim.tables);
      const plans = [formatLogical(claim.left), formatLogical(claim.right)] as const;
      const counterexample = counterexampleOf(schema, decision.dataset, plans, decision.difference);
      return {
        ...plain,
        verdict: "refuted",
        counterexample,
        report: describeCounterexample("The queries differ.", ["Left", "Right"], counterexample),
      };
    }
    case "inconclusive":
      return {
        ...plain,
        verdict: "inconclusive",
        reason: decision.reason,
        report: `Neither proved nor refuted: ${decision.reason}.\n${report}`,
      };
  }
}
