// Constants, contradictions and the empty inputs that they leave.
import {
  COMPARISONS,
  ColumnSet,
  type Comparison,
  columnList,
  compareData,
  emptyLike,
  extend,
  FALSE,
  isEmpty,
  isJoinLike,
  keepsRightColumns,
  type Logical,
  mapScalars,
  mirror,
  notNullColumns,
  type PresentDatum,
  padWithNulls,
  rejectsNulls,
  type Scalar,
  scalarsOf,
  setOperation,
} from "../algebra/index.js";
import { match } from "../memo/index.js";
import { getOrAdd } from "../support/index.js";
import { normalizingRules } from "./family.js";
import { factorDisjunction, hasNullTest, simplify, withoutNullTests } from "./simplify-scalar.js";

const rule = normalizingRules("constants");
const withExpressions = match.oneOf("filter", "project", "join", "apply", "domain-join", "aggregate");

const foldConstants = rule({
  name: "FoldConstants",
  identity: "1 + 2 = 3; p AND TRUE = p; NOT (a < b) = a >= b",
  condition: "An expression that raises an error is not folded, since CASE may guard it.",
  pattern: withExpressions,
  rewrite: (node) => mapScalars(node, simplify),
});

const extractCommonFactors = rule({
  name: "ExtractCommonFactors",
  identity: "(a AND b) OR (a AND c) = a AND (b OR c)",
  condition: "Always.",
  pattern: match.oneOf("filter", "join", "apply"),
  rewrite: (node) => mapScalars(node, factorDisjunction),
});

const removeNullTests = rule({
  name: "RemoveNullTests",
  identity: "x IS NULL = FALSE; p IS NOT FALSE = p; a IS NOT DISTINCT FROM b = (a = b)",
  condition: "The operands cannot be NULL. This is what makes NOT IN a plain anti join.",
  pattern: withExpressions,
  rewrite(node) {
    if (!scalarsOf(node).some(hasNullTest)) return undefined;
    const notNull = (): ColumnSet => ColumnSet.union(node.inputs.map(notNullColumns));
    return mapScalars(node, (scalar) => withoutNullTests(scalar, notNull));
  },
});

const removeEmptyFilter = rule({
  name: "RemoveEmptyFilter",
  identity: "filter(R, TRUE) = R",
  condition: "Always.",
  pattern: match.filter(),
  rewrite: ({ predicates, inputs: [input] }) => predicates.length === 0 && input,
});

interface Bound {
  readonly operator: Comparison["operator"];
  readonly value: PresentDatum;
}

function excludes(a: Bound, b: Bound): boolean {
  if (a.operator === "=") return COMPARISONS[b.operator](a.value, b.value) === false;
  const isGap = compareData(a.value, b.value) < (a.operator === "<=" && b.operator === ">=" ? 0 : 1);
  return isGap && (a.operator === "<" || a.operator === "<=") && (b.operator === ">" || b.operator === ">=");
}

function cannotAllHold(predicates: readonly Scalar[]): boolean {
  const boundsByColumn = new Map<number, Bound[]>();
  return predicates.some((predicate) => {
    if (predicate.kind === "literal") return predicate.value !== true;
    const [operand] = predicate.args;
    if (predicate.kind === "is")
      return predicate.value === null && operand.kind === "column" && rejectsNulls(predicates, ColumnSet.of([operand]));
    if (predicate.kind !== "compare" || predicate.operator === "<>") return false;
    const { operator, args } = operand.kind === "literal" ? mirror(predicate) : predicate;
    if (args[0].kind !== "column" || args[1].kind !== "literal" || args[1].value === null) return false;
    const bound = { operator, value: args[1].value };
    const bounds = getOrAdd(boundsByColumn, args[0].id, () => []);
    bounds.push(bound);
    return bounds.some((other) => excludes(bound, other) || excludes(other, bound));
  });
}

const detectContradiction = rule({
  name: "DetectContradiction",
  identity: "filter(R, a < 1 AND a > 2) = no rows",
  condition: "A predicate is FALSE or NULL, or two of them leave a column no value.",
  pattern: match.filter(),
  rewrite: (node) => cannotAllHold(node.predicates) && emptyLike(node),
});

function withoutEmptyInputs(node: Logical): Logical | false {
  if (isJoinLike(node)) {
    const [left, right] = node.inputs;
    if (isEmpty(left)) return node.kind === "full" ? padWithNulls(right, columnList(left)) : emptyLike(node);
    if (node.kind === "inner" || node.kind === "semi") return emptyLike(node);
    if (node.mark) return extend(left, [{ column: node.mark.column, value: FALSE }]);
    return keepsRightColumns(node.kind) ? padWithNulls(left, columnList(right)) : left;
  }
  if (node.op === "set-operation" && node.kind !== "intersect") {
    const isKept = (_: unknown, index: number): boolean => !isEmpty(node.inputs[index]);
    if (node.kind === "union" ? node.inputs.every(isEmpty) : isEmpty(node.inputs[0])) return emptyLike(node);
    return setOperation("union", node.inputs.filter(isKept), node.inputColumns.filter(isKept), node.columns);
  }
  return !(node.op === "aggregate" && node.groupBy.length === 0) && emptyLike(node);
}

const propagateEmptyInput = rule({
  name: "PropagateEmptyInput",
  identity: "R JOIN nothing = nothing; R LEFT JOIN nothing = R padded with NULLs",
  condition: "An aggregate without GROUP BY stays, since it makes a row out of none.",
  pattern: match.oneOf("filter", "project", "join", "apply", "domain-join", "aggregate", "window", "set-operation", "limit"),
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
