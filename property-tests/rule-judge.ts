// Decides what one run of a trial says about the rule.
import {
  columnList,
  concretePlan,
  type Logical,
  nodesWithSubqueries,
  output,
  rewritePlan,
  scalarsOf,
  subexpressionsOf,
} from "../algebra/index.js";
import { Dataset } from "./dataset.js";
import { hasLatentError } from "./latent-errors.js";
import { type Comparison, compared, differenceOf, outcomeOf } from "./outcome.js";
import type { Trial } from "./rule-trials.js";

function arithmeticIn(plan: Logical): string[] {
  return nodesWithSubqueries(concretePlan(plan))
    .flatMap(scalarsOf)
    .flatMap(subexpressionsOf)
    .flatMap((part) => (part.kind === "call" ? [`${part.name} ${part.type}`] : part.kind === "cast" ? [part.type] : []));
}

/** Rules may move arithmetic to rows on which it overflows, as PostgreSQL's planner does. They may not bring in their own. */
function onlyMovesArithmetic({ before, rewritten }: Trial): boolean {
  const known = new Set(arithmeticIn(before));
  return !rewritten || arithmeticIn(rewritten).every((operation) => known.has(operation));
}

/** Where the original has an error in it, a rule is free to raise it or not. */
export function judge(trial: Trial, dataset: Dataset): Comparison {
  const before = outcomeOf(trial.before, dataset);
  if (before.error !== undefined) return { kind: "open" };
  const after = trial.after(dataset);
  if (after.error !== undefined && after.isBeyondLimits && onlyMovesArithmetic(trial)) return { kind: "open" };
  const comparison = compared(before, after);
  return comparison.kind === "different" &&
    after.error !== undefined &&
    !after.isDisorder &&
    hasLatentError(trial.before, dataset)
    ? { kind: "open" }
    : comparison;
}

/** The same plan, but for the order in which its joins and unions yield their rows. */
function mirrored(plan: Logical): Logical {
  return rewritePlan(plan, (node) => {
    if (node.op === "join" && (node.kind === "inner" || node.kind === "full"))
      return { ...node, inputs: [node.inputs[1], node.inputs[0]] };
    const commutes = node.op === "set-operation" && node.kind !== "except";
    return commutes ? { ...node, inputs: node.inputs.toReversed(), inputColumns: node.inputColumns.toReversed() } : node;
  });
}

/**
 * Whether the original gives the rule's result too, if its rows come in another order. The order decides how a sum of
 * floats is rounded, and whether a group of 1.0 and 1.00 shows the one or the other.
 */
export function isMatterOfOrder(trial: Trial, dataset: Dataset): boolean {
  const after = trial.after(dataset);
  const { before } = trial;
  const plans = [before, before.op === "output" ? mirrored(before) : output(mirrored(before), columnList(before))];
  const turns = Math.max(0, ...dataset.rows.map(({ length }) => length));
  const rotated = Array.from({ length: turns }, (_, turn) =>
    dataset.rows.map((rows) => rows.map((_, at) => rows[(at + turn) % rows.length])),
  );
  const orders = rotated.flatMap((tables) => [tables, tables.map((rows) => rows.toReversed())]);
  return orders.some((rows) =>
    plans.some((plan) => {
      const outcome = outcomeOf(plan, new Dataset(dataset.tables, rows));
      return outcome.error !== undefined || !differenceOf(outcome, after);
    }),
  );
}
