// Where a column is known to equal a constant, other predicates can use the constant.
import type { Column, Literal, Logical, Scalar } from "../../toolkit/index.js";
import { build, defineRule, derive, helpers, joins, match, scalars } from "../../toolkit/index.js";
import { simplify } from "../simplify-scalar.js";
import { conditionsOf, constantTest, equalMeansIdentical, hasPart, isConstant, withConditions } from "./conditions.js";

interface Fixed {
  readonly column: Column;
  readonly constant: Literal;
}

const NONE: readonly Fixed[] = [];

function fixedBy(predicate: Scalar): readonly Fixed[] {
  const test = constantTest(predicate, "=");
  return test?.subject.kind === "column" ? [{ column: test.subject, constant: test.constant }] : NONE;
}

/** The columns that equal one constant in every row of a plan. */
const fixedColumns = derive.property<readonly Fixed[]>((node, [first, second]) => {
  if (node.op === "filter") {
    const own = helpers.flatMap(node.predicates, fixedBy);
    return [...first, ...own.filter(({ column }) => derive.refersTo(column, node))];
  }
  if (node.op === "project") {
    const own = helpers.flatMap(node.items, ({ column, value }) => (isConstant(value) ? [{ column, constant: value }] : NONE));
    return [...first, ...own];
  }
  if (!joins.isJoinLike(node) || node.kind === "full") return NONE;
  return node.kind === "inner" && second.length > 0 ? [...first, ...second] : first;
});

/** What is still there after folding has raised an error. It must not run where no row would have made it. */
const isUnfolded = ({ args }: Scalar): boolean => args.length > 0 && args.every(isConstant);

function withConstants(predicate: Scalar, known: readonly Fixed[], inputs: readonly Logical[]): Scalar {
  const read = derive.columnsOf(predicate);
  const replacements = new Map<number, Scalar>();
  for (const { column, constant } of known) {
    if (!read.has(column) || !(equalMeansIdentical(column) || derive.dependsOnValueAlone(predicate))) continue;
    const typed = scalars.evaluate(build.cast(constant, { type: column.type }));
    if (typed) replacements.set(column.id, typed);
  }
  // A predicate that reads an outer query's columns will be a join's condition, and is of more use there as it is.
  if (replacements.size === 0 || !inputs.reduce((rest, input) => rest.minus(derive.outputColumns(input)), read).isEmpty)
    return predicate;
  const restated = simplify(build.substitute(predicate, replacements));
  return derive.canFail(restated) || hasPart([restated], isUnfolded) ? predicate : restated;
}

/** A join keeps its equalities, since they are its keys and hold the join graph together. */
const isEquality = (predicate: Scalar): boolean =>
  predicate.kind === "compare" && (predicate.operator === "=" || predicate.operator === "is not distinct from");

function hasUseForConstants(node: Logical): boolean {
  const conditions = conditionsOf(node);
  if (node.op === "join") return !conditions.every(isEquality);
  const isReadElsewhere = (source: Scalar): boolean =>
    fixedBy(source).some(({ column }) => conditions.some((other) => other !== source && derive.columnsOf(other).has(column)));
  return conditions.length > 1 && conditions.some(isReadElsewhere);
}

export const propagateConstants = defineRule({
  name: "PropagateConstants",
  family: "constants",
  phase: "normalize",
  identity: "filter(R, a = 10 AND b < a + 5) = filter(R, a = 10 AND b < 15), and likewise for a join's condition",
  condition: "The predicate cannot tell equal values apart, and cannot fail once it has the constant.",
  pattern: match.oneOf("filter", "join"),
  worthTrying: hasUseForConstants,
  rewrite(node) {
    if (node.op === "join") {
      const known = helpers.flatMap(node.inputs, fixedColumns);
      const restate = (test: Scalar): Scalar => (isEquality(test) ? test : withConstants(test, known, node.inputs));
      return known.length > 0 && withConditions(node, node.on.map(restate));
    }
    // The first equality for each column is the one that stays.
    const tests = node.predicates.flatMap((source, at) => fixedBy(source).map((fixed) => ({ ...fixed, at })));
    const known = helpers.uniqueBy(tests, ({ column }) => column.id);
    const sources = new Set(known.map(({ at }) => at));
    return withConditions(
      node,
      node.predicates.map((predicate, at) => (sources.has(at) ? predicate : withConstants(predicate, known, node.inputs))),
    );
  },
});
