// Constants, contradictions and the empty inputs that they leave.
import type { ColumnSet, Comparison, Datum, Logical, Scalar } from "../toolkit/index.js";
import { build, defineRule, derive, helpers, joins, match, plans, scalars } from "../toolkit/index.js";
import { factorDisjunction, hasNullTest, simplify, withoutNullTests } from "./simplify-scalar.js";

const common = { family: "constants", phase: "normalize" } as const;
const withExpressions = match.oneOf("filter", "project", "join", "apply", "domain-join", "aggregate");

const foldConstants = defineRule({
  name: "FoldConstants",
  ...common,
  identity: "1 + 2 = 3; p AND TRUE = p; NOT (a < b) = a >= b",
  condition: "An expression that raises an error is not folded, since CASE may guard it.",
  pattern: withExpressions,
  containing: ["literal", "call", "and", "or", "not"],
  rewrite: (node) => plans.mapScalars(node, simplify),
});

const extractCommonFactors = defineRule({
  name: "ExtractCommonFactors",
  ...common,
  identity: "(a AND b) OR (a AND c) = a AND (b OR c)",
  condition: "Always.",
  pattern: match.oneOf("filter", "join", "apply"),
  containing: ["or"],
  rewrite: (node) => plans.mapScalars(node, factorDisjunction),
});

const removeNullTests = defineRule({
  name: "RemoveNullTests",
  ...common,
  identity: "x IS NULL = FALSE; p IS NOT FALSE = p; a IS NOT DISTINCT FROM b = (a = b)",
  condition: "The operands cannot be NULL. This is what makes NOT IN a plain anti join.",
  pattern: withExpressions,
  containing: ["is", "compare"],
  worthTrying: (node) => plans.scalarsOf(node).some(hasNullTest),
  rewrite(node) {
    const notNull = (): ColumnSet => node.inputs.map(derive.notNullColumns).reduce((a, b) => a.union(b));
    return plans.mapScalars(node, (scalar) => withoutNullTests(scalar, notNull));
  },
});

const removeEmptyFilter = defineRule({
  name: "RemoveEmptyFilter",
  ...common,
  identity: "filter(R, TRUE) = R",
  condition: "Always.",
  pattern: match.filter(),
  rewrite: ({ predicates, inputs: [input] }) => predicates.length === 0 && input,
});

interface Bound {
  readonly operator: Comparison["operator"];
  readonly value: NonNullable<Datum>;
}

function excludes(a: Bound, b: Bound): boolean {
  const order = scalars.compareValues(a.value, b.value);
  if (a.operator === "=")
    return order === 0 ? b.operator === "<" || b.operator === ">" : b.operator[0] !== (order < 0 ? "<" : ">");
  const isGap = order < (a.operator === "<=" && b.operator === ">=" ? 0 : 1);
  return isGap && (a.operator === "<" || a.operator === "<=") && (b.operator === ">" || b.operator === ">=");
}

function cannotAllHold(predicates: readonly Scalar[]): boolean {
  const boundsByColumn = new Map<number, Bound[]>();
  return predicates.some((predicate) => {
    if (predicate.kind === "literal") return predicate.value !== true;
    const [operand] = predicate.args;
    if (predicate.kind === "is")
      return predicate.value === null && operand.kind === "column" && derive.rejectsNulls(predicates, [operand]);
    if (predicate.kind !== "compare" || predicate.operator === "<>") return false;
    const { operator, args } = operand.kind === "literal" ? scalars.mirror(predicate) : predicate;
    if (args[0].kind !== "column" || args[1].kind !== "literal" || args[1].value === null) return false;
    const bound = { operator, value: args[1].value };
    const bounds = helpers.getOrAdd(boundsByColumn, args[0].id, () => []);
    bounds.push(bound);
    return bounds.some((other) => excludes(bound, other) || excludes(other, bound));
  });
}

const detectContradiction = defineRule({
  name: "DetectContradiction",
  ...common,
  identity: "filter(R, a < 1 AND a > 2) = no rows",
  condition: "A predicate is FALSE or NULL, or two of them leave a column no value.",
  pattern: match.filter(),
  rewrite: (node) => cannotAllHold(node.predicates) && build.emptyLike(node),
});

const isEmpty = (plan: Logical): boolean => plan.op === "values" && plan.tuples.length === 0;

function withoutEmptyInputs(node: Logical): Logical | false {
  if (joins.isJoinLike(node)) {
    const [left, right] = node.inputs;
    if (isEmpty(left))
      return joins.preservesRight(node.kind) ? build.padWithNulls(right, derive.columnList(left)) : build.emptyLike(node);
    if (!joins.preservesLeft(node.kind)) return build.emptyLike(node);
    if (node.mark) return build.extend(left, [{ column: node.mark.column, value: build.literal(false) }]);
    return joins.keepsRightColumns(node.kind) ? build.padWithNulls(left, derive.columnList(right)) : left;
  }
  if (node.op === "set-operation" && node.kind !== "intersect") {
    const isKept = (_: unknown, index: number): boolean => !isEmpty(node.inputs[index]);
    if (node.kind === "union" ? node.inputs.every(isEmpty) : isEmpty(node.inputs[0])) return build.emptyLike(node);
    return build.setOperation("union", node.inputs.filter(isKept), node.inputColumns.filter(isKept), node.columns);
  }
  return !(node.op === "aggregate" && node.groupBy.length === 0) && build.emptyLike(node);
}

const propagateEmptyInput = defineRule({
  name: "PropagateEmptyInput",
  ...common,
  identity: "R JOIN nothing = nothing; R LEFT JOIN nothing = R padded with NULLs",
  condition: "An aggregate without GROUP BY stays, since it makes a row out of none.",
  pattern: match.oneOf("filter", "project", "join", "apply", "domain-join", "aggregate", "window", "set-operation", "limit"),
  worthTrying: (node) => node.inputs.some(isEmpty),
  rewrite: (node) => node.inputs.some(isEmpty) && withoutEmptyInputs(node),
});

export const constantRules = [
  foldConstants,
  extractCommonFactors,
  removeNullTests,
  removeEmptyFilter,
  detectContradiction,
  propagateEmptyInput,
];
