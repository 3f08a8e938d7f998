// LIMIT 3 does nothing to three rows, and HAVING count(*) > 5 lets none of them through. A proof for so few rows is true,
// and would mislead.
import { isInteger, type Logical, nodesWithSubqueries, scalarsOf, subexpressionsOf } from "../../algebra/index.js";
import { type Claim, type Decision, decide } from "./claim.js";
import { withShareOf } from "./solver.js";

/** Beyond this the solver is unlikely to find anything. */
const MOST_ROWS = 12;
/** The part of the time limit that the search beyond the bound may take. */
const TIME_SHARE = 0.3;

/** The numbers of rows that a plan names: in its limits, and in comparisons of a bigint, as counts and ranks are. */
function rowCountsIn(plan: Logical): number[] {
  const nodes = nodesWithSubqueries(plan);
  const limits = nodes.flatMap((node) => (node.op === "limit" ? [node.offset + (node.count ?? 0)] : []));
  const counts = nodes.some(
    (node) => node.op === "window" || (node.op === "aggregate" && node.aggregates.some(({ name }) => name === "count")),
  );
  const thresholds = (counts ? nodes : [])
    .flatMap((node) => scalarsOf(node).flatMap(subexpressionsOf))
    .filter(({ kind, args }) => kind === "compare" && args.some((arg) => arg.kind === "column" && arg.type === "bigint"))
    .flatMap(({ args }) => args.flatMap((arg) => (arg.kind === "literal" && isInteger(arg.type) ? [Number(arg.value)] : [])));
  return [...limits, ...thresholds];
}

/** After a proof, looks for a counterexample among as many rows as the plans name, and says that the proof does not go so far. */
export async function decideWithRowCounts(claim: Claim, timeoutMs: number): Promise<Decision> {
  const clock = { millisecondsLeft: timeoutMs };
  const decision = await decide(claim, clock);
  const named = Math.max(0, ...[claim.left, claim.right].flatMap(rowCountsIn));
  if (decision.verdict !== "proved" || named < claim.rowsPerTable) return decision;
  if (named < MOST_ROWS) {
    const beyond = await withShareOf(clock, TIME_SHARE, (part) => decide({ ...claim, rowsPerTable: named + 1 }, part));
    if (beyond.verdict === "refuted") return beyond;
  }
  const caveat = `A query counts up to ${named} rows, so a difference may need more rows than the proof covers.`;
  return { ...decision, assumptions: [...decision.assumptions, caveat] };
}
