// A trace in words.
import { diffArrays } from "diff";
import { formatLogical, formatOperator, type Logical } from "../algebra/index.js";
import { formatExpression, formatNumber, formatRequirement } from "../database/index.js";
import type { Alternative, Requirement, TraceEvent } from "../memo/index.js";

export interface Step {
  readonly text: string;
  readonly group?: number;
  /** For a rewrite: the plan's lines, each after "+", "-" or a space. */
  readonly diff?: readonly string[];
}

/** A line that has only moved sideways is no change. */
function diffOf(before: Logical, after: Logical): string[] {
  const [old, changed] = [before, after].map((plan) => formatLogical(plan).split("\n"));
  const bare = (line: string): string => line.replace(/^[│├└─ ]+/, "");
  const parts = diffArrays(old, changed, { comparator: (a, b) => bare(a) === bare(b) });
  return parts.flatMap(({ added, removed, value }) => value.map((line) => `${added ? "+" : removed ? "-" : " "} ${line}`));
}

function goalName(group: number, required: Requirement): string {
  return `G${group} ${formatRequirement(required)}`.trim();
}

export function alternativeName({ operator, inputs }: Alternative): string {
  return (
    formatOperator(operator) +
    (inputs.length > 0 ? ` (${inputs.map(({ group, required }) => goalName(group, required)).join("; ")})` : "")
  );
}

export function whyPruned({ by, atLeast, bound }: TraceEvent & { kind: "pruned" }): string {
  const toBeat = `the ${formatNumber(bound)} to beat`;
  if (by === "input")
    return bound === Infinity ? "an input has no plan" : `an input has no plan within what is left of ${toBeat}`;
  return by === "cost"
    ? `it costs ${formatNumber(atLeast)}, against ${toBeat}`
    : `with its inputs' lower bounds it costs ${formatNumber(atLeast)}, against ${toBeat}`;
}

export function whatFloorsSpare({ bound }: TraceEvent & { kind: "floor" }): string {
  return bound === Infinity
    ? "every join order has been built"
    : `by the floors, no join order that is left can beat ${formatNumber(bound)}`;
}

export function stepOf(event: TraceEvent): Step {
  if (event.kind === "truncated") return { text: "The trace ends here, and the search goes on" };
  const { group } = event;
  switch (event.kind) {
    case "rewrite":
      return {
        group,
        text: `${event.rule} ${group === undefined ? "rewrites the query" : `fires in G${group}`}`,
        diff: diffOf(event.before, event.after),
      };
    case "group":
      return { group, text: `G${group} is made` };
    case "expression":
      return { group, text: `G${group} gets ${formatExpression(event.node)}` };
    case "merge":
      return { group, text: `G${event.absorbed} proves equal to G${group}, and is merged into it` };
    case "winner": {
      const replaced = event.replacedCost === undefined ? "" : `, in place of one at ${formatNumber(event.replacedCost)}`;
      return {
        group,
        text: `${goalName(event.group, event.required)} has a winner at ${formatNumber(event.plan.cost)}${replaced}: ${alternativeName(event)}`,
      };
    }
    case "pruned":
      return { group, text: `${goalName(event.group, event.required)} drops ${alternativeName(event)}: ${whyPruned(event)}` };
    case "floor":
      return { group, text: `${goalName(event.group, event.required)}: ${whatFloorsSpare(event)}` };
  }
}

/** Lines around a change. */
const CONTEXT = 2;

export function formatTrace(events: readonly TraceEvent[]): string {
  const shortened = (diff: readonly string[]): string[] => {
    const isNear = (at: number): boolean =>
      diff.slice(Math.max(0, at - CONTEXT), at + CONTEXT + 1).some((line) => !line.startsWith(" "));
    return diff.flatMap((line, at) => (isNear(at) ? [line] : isNear(at - 1) || at === 0 ? ["  ..."] : []));
  };
  return events
    .map(stepOf)
    .flatMap(({ text, diff }) => (diff ? [text, ...shortened(diff), ""] : [text]))
    .join("\n");
}
