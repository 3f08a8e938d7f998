// Operators over rows of constants are evaluated while planning.
import type { Literal, Logical, Scalar, Values } from "../../toolkit/index.js";
import { build, defineRule, derive, helpers, match, plans, scalars } from "../../toolkit/index.js";
import { simplify } from "../simplify-scalar.js";
import { isConstant } from "./conditions.js";
import { rewriteJoinTrees } from "./join-trees.js";

const common = { family: "constants", phase: "normalize" } as const;

/** Rows times the size of the expressions. Folding is far slower than the executor, so it is left the large cases. */
const MAX_FOLDING_WORK = 10_000;

const isConstantTable = (plan: Logical): plan is Values =>
  plan.op === "values" && plan.tuples.every((tuple) => tuple.every(isConstant));

/** The expressions' values in each row, unless one of them fails or reads an outer query's column. */
function evaluated(expressions: readonly Scalar[], { columns, tuples }: Values): Literal[][] | undefined {
  if (tuples.length * helpers.flatMap(expressions, scalars.parts).length > MAX_FOLDING_WORK) return undefined;
  const rows: Literal[][] = [];
  for (const tuple of tuples) {
    const constants = new Map(columns.map(({ id }, at) => [id, tuple[at]]));
    const row = expressions.map((expression) => simplify(build.substitute(expression, constants)));
    if (!row.every(isConstant)) return undefined;
    rows.push(row);
  }
  return rows;
}

function folded(node: Logical, inputs: readonly Values[]): Logical | undefined {
  const [input] = inputs;
  switch (node.op) {
    case "filter": {
      const truths = evaluated([build.and(node.predicates)], input);
      return truths && { ...input, tuples: input.tuples.filter((_, at) => truths[at][0].value === true) };
    }
    case "project": {
      const rows = evaluated(plans.scalarsOf(node), input);
      return rows && build.values(derive.columnList(node), rows);
    }
    case "aggregate":
      return node.groupBy.length + input.tuples.length === 0
        ? build.values(derive.columnList(node), [node.aggregates.map(derive.valueOfNoRows)])
        : undefined;
    case "set-operation": {
      const parts = node.kind === "union" ? inputs.map((part, at) => evaluated(node.inputColumns[at], part)) : [undefined];
      return parts.every((part) => part !== undefined) ? build.values(node.columns, parts.flat()) : undefined;
    }
    default:
      return undefined;
  }
}

const foldValues = defineRule({
  name: "FoldValues",
  ...common,
  identity: "filter(VALUES (1), (2), x > 1) = VALUES (2), and likewise for a projection, UNION ALL, and an aggregate of no rows",
  condition: "The rows are constants, and no expression raises an error on them.",
  pattern: match.oneOf("filter", "project", "aggregate", "set-operation"),
  worthTrying: ({ inputs }) => inputs[0]?.op === "values",
  rewrite(node) {
    const inputs: readonly Logical[] = node.inputs;
    return inputs.every(isConstantTable) && folded(node, inputs);
  },
});

const removeLimitOfNoRows = defineRule({
  name: "RemoveLimitOfNoRows",
  ...common,
  identity: "limit(R, 0) = no rows",
  condition: "Always.",
  pattern: match.limit(),
  rewrite: (node) => node.count === 0 && build.emptyLike(node),
});

const isConstantRow = (plan: Logical): plan is Values =>
  plan.op === "values" && plan.tuples.length === 1 && isConstantTable(plan);

export const inlineConstantRow = defineRule({
  name: "InlineConstantRow",
  ...common,
  identity: "R JOIN (VALUES (1)) v (x) ON p(x) = project(filter(R, p(1)), x := 1)",
  condition: "The join is inner, and VALUES has one row of constants.",
  pattern: match.output(),
  worthTrying: (query) => plans.nodes(query).some(isConstantRow),
  rewrite: (query) =>
    rewriteJoinTrees(query, (join) => {
      const row = join.kind === "inner" ? join.inputs.find(isConstantRow) : undefined;
      if (!row || join.on.some(derive.canFail)) return undefined;
      const definitions = new Map(row.columns.map(({ id }, at) => [id, row.tuples[0][at]]));
      const on = join.on.map((predicate) => build.substitute(predicate, definitions));
      return { plan: build.filter(join.inputs[row === join.inputs[0] ? 1 : 0], on), definitions };
    }),
});

export const valuesRules = [foldValues, removeLimitOfNoRows];
