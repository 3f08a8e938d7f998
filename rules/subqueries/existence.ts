// Joins that only ask whether a match exists.
import { build, type Column, defineRule, derive, type Join, match, plans, type Scalar, scalars } from "../../toolkit/index.js";

const common = { family: "existence", phase: "normalize" } as const;

const convertMarkJoinToSemi = defineRule({
  name: "ConvertMarkJoinToSemi",
  ...common,
  identity:
    "filter(R MARK JOIN S, mark) = R SEMI JOIN S ON test; filter(R MARK JOIN S, NOT mark) = R ANTI JOIN S ON test IS NOT FALSE",
  condition: "The anti join also counts a NULL test as a match: `1 NOT IN (2, NULL)` is not true.",
  pattern: match.filter(match.joinLike("mark")),
  rewrite({ predicates, inputs: [node] }) {
    const { mark } = node;
    const isMark = (scalar: Scalar): boolean => scalar.kind === "column" && scalar.id === mark?.column.id;
    const demand = predicates.find((predicate) => isMark(predicate.kind === "not" ? predicate.args[0] : predicate));
    if (!mark || !demand) return undefined;
    const [kind, test] =
      demand.kind === "not" ? (["anti", build.isNot(mark.test, false)] as const) : (["semi", mark.test] as const);
    const on = scalars.isLiteral(mark.test, true) ? node.on : [...node.on, ...scalars.conjuncts(test)];
    return build.filter(
      build.extend({ ...node, kind, on, mark: undefined }, [{ column: mark.column, value: build.literal(kind === "semi") }]),
      predicates.filter((other) => other !== demand),
    );
  },
});

const removeDistinctUnderExistence = defineRule({
  name: "RemoveDistinctUnderExistence",
  ...common,
  identity: "R SEMI JOIN DISTINCT(S) = R SEMI JOIN S, and likewise for anti and mark joins",
  condition: "The condition cannot tell equal values apart.",
  pattern: match.joinLike(["semi", "anti", "mark"], match.any(), match.aggregate()),
  rewrite(node) {
    const [left, { groupBy, aggregates, inputs }] = node.inputs;
    return (
      aggregates.length === 0 &&
      groupBy.length > 0 &&
      plans.scalarsOf(node).every(derive.dependsOnValueAlone) &&
      build.withInputs(node, [left, inputs[0]])
    );
  },
});

const removeLimitUnderExistence = defineRule({
  name: "RemoveLimitUnderExistence",
  ...common,
  identity: "EXISTS (S LIMIT n) = EXISTS (S)",
  condition: "n is at least 1, there is no offset, and the condition uses no column of S.",
  pattern: match.apply(["semi", "anti", "mark"], match.any(), match.limit()),
  rewrite(node) {
    const [left, limited] = node.inputs;
    const keepsARow = limited.offset === 0 && limited.count !== 0;
    return (
      keepsARow &&
      !plans.scalarsOf(node).some((scalar) => derive.refersTo(scalar, limited)) &&
      build.withInputs(node, [left, limited.inputs[0]])
    );
  },
});

const limitUncorrelatedExistence = defineRule({
  name: "LimitUncorrelatedExistence",
  ...common,
  identity: "R SEMI JOIN S ON p(R) = R SEMI JOIN (S LIMIT 1) ON p(R), and likewise for anti and mark joins",
  condition: "The condition uses no column of S.",
  pattern: match.join(["semi", "anti", "mark"]),
  rewrite(node) {
    const [left, right] = node.inputs;
    return (
      !plans.scalarsOf(node).some((scalar) => derive.refersTo(scalar, right)) &&
      !derive.hasAtMostOneRow(right) &&
      derive.outerColumns(right).isEmpty &&
      build.withInputs(node, [left, build.limit(right, 1, [])])
    );
  },
});

/** The right columns, if each conjunct that uses the right input equates one of them with something else. */
function equatedRightColumns({ on, inputs: [, right] }: Join): Column[] | undefined {
  const columns = on
    .filter((predicate) => derive.refersTo(predicate, right))
    .map((predicate) => {
      const [side, another] = predicate.args.filter((arg) => derive.refersTo(arg, right));
      return predicate.kind === "compare" && predicate.operator === "=" && !another && side.kind === "column" ? side : undefined;
    });
  return columns.length > 0 && columns.every((column) => column !== undefined) ? columns : undefined;
}

const convertSemiJoinToInner = defineRule({
  name: "ConvertSemiJoinToInner",
  family: "existence",
  identity: "R SEMI JOIN S ON r.a = s.b = R JOIN DISTINCT(s.b) ON r.a = s.b",
  condition: "S is used in equalities only. With `r.a < s.b`, two distinct values could both match.",
  asIs: true,
  joinFloorShare: 0,
  pattern: match.join("semi"),
  rewrite(node, { joinSpace }) {
    const [left, right] = node.inputs;
    const keys = equatedRightColumns(node);
    if (!keys) return undefined;
    const unique = derive.matchesAtMostOnce(right, node.on) ? right : build.distinct(right, keys);
    const orders = [
      build.join("inner", left, unique, node.on),
      ...(joinSpace.endsWith("deep") ? [] : [build.join("inner", unique, left, node.on)]),
    ];
    return orders.map((inner) => build.withColumnsOf(node, inner));
  },
});

export const existenceRules = [
  convertMarkJoinToSemi,
  removeDistinctUnderExistence,
  removeLimitUnderExistence,
  limitUncorrelatedExistence,
  convertSemiJoinToInner,
];
