// Below an operator that ignores duplicates, whatever only adds or removes them can go.
import type { ColumnSet, Logical, Recursive } from "../../toolkit/index.js";
import { build, defineRule, derive, helpers, match, plans } from "../../toolkit/index.js";
import { isExtreme } from "./aggregates.js";

const isDistinct = (node: Logical): boolean => node.op === "aggregate" && node.aggregates.length === 0 && node.groupBy.length > 0;

/** How many of a node's inputs may have their duplicates changed, with no effect but on the duplicates of its result. */
function openInputs(node: Logical): number {
  if (node.op === "join") return node.kind === "inner" || node.kind === "left" || node.kind === "full" ? 2 : 1;
  if (node.op === "set-operation") return node.kind === "union" ? node.inputs.length : 0;
  return Number(node.op === "filter" || node.op === "project");
}

const hasCandidate = derive.property<boolean>(
  (node, inputs) =>
    isDistinct(node) || (node.op === "join" && node.kind === "left") || inputs.slice(0, openInputs(node)).includes(true),
);

const seesValuesAlone = (node: Logical): boolean => plans.scalarsOf(node).every(derive.dependsOnValueAlone);

/** A plan with the same set of rows in the needed columns. */
function* asSet(plan: Logical, needed: ColumnSet, dropsDistinct: boolean): Recursive<Logical> {
  if (plan.op === "group" || !hasCandidate(plan) || plans.scalarsOf(plan).some(derive.isVolatile)) return plan;
  const [first, second] = plan.inputs;
  if (first && second && plan.op === "join" && plan.kind === "left" && !needed.overlaps(derive.outputColumns(second)))
    return yield asSet(first, needed, dropsDistinct);
  if (first && dropsDistinct && isDistinct(plan)) return yield asSet(first, derive.usedColumns(plan), true);
  // Below a join, DISTINCT may well pay for itself.
  const stillDrops = dropsDistinct && plan.op !== "join" && seesValuesAlone(plan);
  const below = needed.union(derive.usedColumns(plan));
  const inputs = [...plan.inputs];
  for (let at = 0; at < openInputs(plan); at++) inputs[at] = yield asSet(inputs[at], below, stillDrops);
  return build.withInputs(plan, inputs);
}

/** The position of the input whose duplicates a node ignores. */
function indifferentInput(node: Logical): number | undefined {
  if (node.op === "aggregate") return node.aggregates.every((call) => call.distinct || isExtreme(call)) ? 0 : undefined;
  return node.op === "join" && (node.kind === "semi" || node.kind === "anti" || node.kind === "mark") ? 1 : undefined;
}

export const ignoreDuplicates = defineRule({
  name: "IgnoreDuplicates",
  family: "pruning",
  phase: "normalize",
  identity: "DISTINCT(R LEFT JOIN S) = DISTINCT(R); DISTINCT(DISTINCT(R) UNION ALL T) = DISTINCT(R UNION ALL T)",
  condition: "Nothing uses a column of S. An existence test ignores duplicates too, as do min, max and DISTINCT aggregates.",
  pattern: match.oneOf("aggregate", "join"),
  worthTrying: (node) => indifferentInput(node) !== undefined,
  rewrite(node) {
    const at = indifferentInput(node);
    const inputs: readonly Logical[] = node.inputs;
    if (at === undefined || !hasCandidate(inputs[at])) return undefined;
    const input = helpers.runRecursive(asSet(inputs[at], derive.usedColumns(node), seesValuesAlone(node)));
    return build.withInputs(node, inputs.with(at, input));
  },
});
