import { type Logical, nodesWithSubqueries, scalarsOf, subexpressionsOf } from "../../algebra/index.js";
import { sum } from "../../support/index.js";

/** Numbers of rows at which the plans' limits, frames and tests of counts or ranks start to make a difference. */
export function rowCountsAskedFor(plans: readonly Logical[]): number[] {
  return plans.flatMap((plan) => {
    const nodes = nodesWithSubqueries(plan);
    const limits = nodes.filter((node) => node.op === "limit");
    const windows = nodes.filter((node) => node.op === "window");
    // Offsets add up where limits are stacked.
    const skipped = sum(limits.map(({ offset }) => offset));
    const hasCounts = windows.length > 0 || nodes.some((node) => node.op === "aggregate" && node.aggregates.length > 0);
    // A count may reach its test through any number of projections, so any constant may be meant for it.
    const constants = (hasCounts ? nodes : [])
      .flatMap(scalarsOf)
      .flatMap(subexpressionsOf)
      .flatMap((part) => (part.kind === "literal" && Number.isInteger(part.value) ? [part.value as number] : []));
    return [
      ...limits.flatMap(({ offset, count = 0 }) => [offset + count, skipped + count]),
      ...windows.map(({ frame }) => 1 + sum([frame?.start, frame?.end].map((at) => (typeof at === "number" ? Math.abs(at) : 0)))),
      ...constants,
    ].filter((count) => count >= 2);
  });
}
