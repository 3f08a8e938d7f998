// Plans and memos as text.

import { formatOperator, formatTree, type Logical, type PhysicalPlan, sizesOf } from "../algebra/index.js";
import type { Actuals } from "../executor/index.js";
import type { MemoView, Requirement, SearchReport, Settings } from "../memo/index.js";
import { valuesOf } from "../memo/index.js";

export function formatNumber(value: number): string {
  if (value >= 1e12 || (value > 0 && value < 0.01)) return value.toExponential(1);
  return value.toLocaleString("en-US", { maximumFractionDigits: value < 10 ? 2 : 0 });
}

/** The factor by which an estimate is off, either way. Less than one row counts as one. */
export function qError(estimated: number, actual: number): number {
  const ratio = Math.max(estimated, 1) / Math.max(actual, 1);
  return Math.max(ratio, 1 / ratio);
}

function formatActuals(estimated: number, actuals: Actuals | undefined): string {
  if (!actuals?.runs) return "never run";
  const rows = actuals.rows / actuals.runs;
  const runs = actuals.runs > 1 ? ` runs=${formatNumber(actuals.runs)}` : "";
  const counters = Object.entries(actuals.counters).map(([name, count]) => ` ${name}=${formatNumber(count)}`);
  const time = formatNumber(actuals.milliseconds);
  return `actual=${formatNumber(rows)}${runs} q-error=${formatNumber(qError(estimated, rows))} time=${time}ms${counters.join("")}`;
}

export function formatMeasuredPlan(
  plan: PhysicalPlan,
  actuals?: ReadonlyMap<PhysicalPlan, Actuals>,
  remark?: (node: PhysicalPlan) => string,
): string {
  const label = (node: PhysicalPlan): string => {
    const measured = actuals ? `; ${formatActuals(node.rows * (node.share ?? 1), actuals.get(node))}` : "";
    const read = node.share === undefined ? "" : ` read=${formatNumber(node.rows * node.share)}`;
    const placement = node.placement ? `${node.placement} ` : "";
    const estimates = `rows=${formatNumber(node.rows)}${read} cost=${formatNumber(node.cost)}`;
    return `${formatOperator(node)}  [${placement}${estimates}${measured}]${remark?.(node) ?? ""}`;
  };
  return formatTree(plan, (node) => node.inputs, label);
}

/** A physical plan as a tree, with estimated rows and cumulative cost. */
export function formatPlan(plan: PhysicalPlan): string {
  return formatMeasuredPlan(plan);
}

/** Empty if it asks for nothing. */
export function formatRequirement(required: Requirement): string {
  const properties = valuesOf(required).map(({ property, value }) => property.describe(value));
  return properties
    .toSpliced(Math.min(1, required.order.length), 0, ...(required.share < 1 ? ["for first rows"] : []))
    .join(", ");
}

/** An expression of the memo, with the groups that are its inputs. */
export function formatExpression(node: Logical): string {
  const inputs = node.inputs.map((input) => formatOperator(input).replace("group ", ""));
  return formatOperator(node) + (inputs.length > 0 ? ` (${inputs.join(", ")})` : "");
}

/** The memo as text: each group with its expressions and its best plans. */
export function formatMemo({ groups, root }: MemoView): string {
  const lines = groups.flatMap(({ id, rows, expressions, winners }) => [
    `G${id}${id === root ? " (root)" : ""}  rows=${formatNumber(rows)}`,
    ...expressions.map(({ node, rule }) => `  ${formatExpression(node)}${rule ? `  from ${rule}` : ""}`),
    ...(expressions.length === 0 ? ["  pruned before any join was built"] : []),
    ...winners.map(
      ({ plan, ...required }) =>
        `  ${`winner ${formatRequirement(required)}`.trim()}: ${plan.op}  cost=${formatNumber(plan.cost)}`,
    ),
  ]);
  return lines.join("\n");
}

export function formatSearch({ groups, expressions, work, milliseconds, joins, rules }: SearchReport): string {
  const width = Math.max(...rules.map(({ name }) => name.length));
  const ruleLine = ({ name, matches, produced, milliseconds: time, inWinner }: SearchReport["rules"][number]): string =>
    `${name.padEnd(width)}  matches=${matches} produced=${produced} time=${time.toFixed(2)}ms${inWinner ? "  in the winner" : ""}`;
  return [
    `groups=${groups} expressions=${expressions} work=${formatNumber(work)} time=${formatNumber(milliseconds)}ms`,
    ...joins.map(({ relations, strategy }) => `${relations} relations joined by: ${strategy}`),
    ...rules.filter(({ matches }) => matches > 0).map(ruleLine),
  ].join("\n");
}

export function formatHintedCost(hints: readonly string[], hinted: PhysicalPlan, unhinted: PhysicalPlan): string {
  const ratio = unhinted.cost > 0 ? ` (${(hinted.cost / unhinted.cost).toFixed(2)} times)` : "";
  return `With ${hints.join(" ")}: cost=${formatNumber(hinted.cost)}${ratio}. Without hints: cost=${formatNumber(unhinted.cost)}.`;
}

export function formatCostTerms(node: PhysicalPlan, settings: Settings): string {
  const { costModel } = settings;
  const sizes = sizesOf(node, settings);
  const terms = Object.entries(costModel.terms?.(node, sizes) ?? {}).filter(([, cost]) => cost > 0);
  const parts = terms.map(([name, cost]) => `${name} ${formatNumber(cost)}`).join(" + ");
  return `  own cost ${formatNumber(costModel.cost(node, sizes))}${parts && ` = ${parts}`}`;
}
