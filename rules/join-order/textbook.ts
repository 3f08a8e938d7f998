// The textbook's way to join orders. It derives each join many times over, which makes it slow, and it knows nothing
// of tree shapes. But each rule can be checked by eye, so it is the oracle for the join graph's enumeration.
import type { Column, EqualityClass, Join, Logical, Scalar } from "../../toolkit/index.js";
import { build, defineRule, derive, helpers, match, scalars } from "../../toolkit/index.js";
import { canReorder, REORDERABLE_KINDS as KINDS } from "./reordering-table.js";

const family = "textbook-join-order";

function avoids({ on }: Join, plan: Logical): boolean {
  return !on.some((predicate) => derive.refersTo(predicate, plan));
}

/** One equality for each part of a class that is not yet equal to the others, so that equal joins come out alike. */
function equalitiesBetween(left: Logical, right: Logical, classes: readonly EqualityClass[]): Scalar[] {
  const unequated = (members: EqualityClass, side: Logical): Column[] => {
    const followers = new Set(derive.equalityClasses(side).flatMap((equal) => equal.slice(1).map(({ id }) => id)));
    return members.filter((column) => derive.outputColumns(side).has(column) && !followers.has(column.id));
  };
  return classes.flatMap((members) => {
    const [lefts, rights] = [unequated(members, left), unequated(members, right)];
    if (lefts.length === 0 || rights.length === 0) return [];
    return [
      ...lefts.map((column) => build.equals(column, rights[0])),
      ...rights.slice(1).map((column) => build.equals(lefts[0], column)),
    ];
  });
}

/** The same plan, if each of its inner joins already equates all that the classes let it. */
function withEqualities(plan: Logical, classes: readonly EqualityClass[]): Logical {
  if (plan.op !== "join" || plan.kind !== "inner") return plan;
  const [left, right] = plan.inputs.map((input) => withEqualities(input, classes));
  const node = build.withInputs(plan, [left, right]);
  const isKnown = (equality: Scalar): boolean =>
    derive.equalityClasses(node).some((members) => derive.columnsOf(equality).isSubsetOf(build.columnSet(members)));
  const unstated = equalitiesBetween(left, right, classes).filter((equality) => !isKnown(equality));
  return unstated.length === 0 ? node : { ...node, on: [...node.on, ...unstated] };
}

// Without it, the joins as they were written would be the only ones to put off an equality.
const stateImpliedEqualities = defineRule({
  name: "StateImpliedEqualities",
  family,
  phase: "normalize",
  identity: "(R JOIN S) JOIN T ON r = t AND s = t implies r = s, in the lower join",
  condition: "Only inner joins lie between the two.",
  pattern: match.join("inner"),
  rewrite(node) {
    const stated = withEqualities(node, derive.equalityClasses(node));
    return stated !== node && stated;
  },
});

const commuteJoin = defineRule({
  name: "CommuteJoin",
  family,
  asIs: true,
  identity: "R JOIN S = S JOIN R",
  condition: "The join is inner or full.",
  pattern: match.join(["inner", "full"]),
  rewrite: (node) => build.withInputs(node, node.inputs.toReversed()),
});

const associateInnerJoins = defineRule({
  name: "AssociateInnerJoins",
  family,
  asIs: true,
  identity: "(R JOIN S) JOIN T = R JOIN (S JOIN T), with each conjunct as low as it can go",
  condition: "S and T have a predicate between them, stated or implied by equalities, unless cross products are on.",
  pattern: match.join("inner", match.join("inner")),
  rewrite(upper, { crossProducts }) {
    const [lower, t] = upper.inputs;
    const [r, s] = lower.inputs;
    const inputOf = (column: Column): number => [r, s, t].findIndex((input) => derive.outputColumns(input).has(column));
    const linksTwoInputs = (predicate: Scalar): boolean => {
      const [a, b] = scalars.equatedColumns(predicate)?.map(inputOf) ?? [];
      return a !== b && a >= 0 && b >= 0;
    };
    const [equalities, others] = helpers.partition([...lower.on, ...upper.on], linksTwoInputs);
    const pairs = equalities.map(scalars.equatedColumns).filter((pair) => pair !== undefined);
    const classes = derive.mergeClasses([...[r, s, t].flatMap(derive.equalityClasses), ...pairs]);
    const [above, below] = helpers.partition(others, (predicate) => derive.refersTo(predicate, r));
    const inner = build.join("inner", s, t, [...equalitiesBetween(s, t, classes), ...below]);
    return (
      (crossProducts || inner.on.length > 0) && build.join("inner", r, inner, [...equalitiesBetween(r, inner, classes), ...above])
    );
  },
});

function isMixed(a: Join, b: Join): boolean {
  return a.kind !== "inner" || b.kind !== "inner";
}

const BY_TABLE = "The reordering table allows it for these join kinds and predicates.";

const associateJoinsRight = defineRule({
  name: "AssociateJoinsRight",
  family,
  asIs: true,
  identity: "(R a S) b T = R a (S b T)",
  condition: `b does not use R. ${BY_TABLE}`,
  pattern: match.join(KINDS, match.join(KINDS)),
  rewrite(b) {
    const [a, t] = b.inputs;
    const [r, s] = a.inputs;
    return (
      isMixed(a, b) &&
      avoids(b, r) &&
      canReorder("assoc", a, b, derive.outputColumns(s)) &&
      build.withInputs(a, [r, build.withInputs<Join>(b, [s, t])])
    );
  },
});

const associateJoinsLeft = defineRule({
  name: "AssociateJoinsLeft",
  family,
  asIs: true,
  identity: "R a (S b T) = (R a S) b T",
  condition: `a does not use T. ${BY_TABLE}`,
  pattern: match.join(KINDS, match.any(), match.join(KINDS)),
  rewrite(a) {
    const [r, b] = a.inputs;
    const [s, t] = b.inputs;
    return (
      isMixed(a, b) &&
      avoids(a, t) &&
      canReorder("assoc", a, b, derive.outputColumns(s)) &&
      build.withInputs(b, [build.withInputs<Join>(a, [r, s]), t])
    );
  },
});

const applyLeftAsscom = defineRule({
  name: "ApplyLeftAsscom",
  family,
  asIs: true,
  identity: "(R a S) b T = (R b T) a S",
  condition: `b does not use S. ${BY_TABLE}`,
  pattern: match.join(KINDS, match.join(KINDS)),
  rewrite(b) {
    const [a, t] = b.inputs;
    const [r, s] = a.inputs;
    return (
      isMixed(a, b) &&
      avoids(b, s) &&
      canReorder("left-asscom", a, b, derive.outputColumns(r)) &&
      build.withInputs(a, [build.withInputs<Join>(b, [r, t]), s])
    );
  },
});

const applyRightAsscom = defineRule({
  name: "ApplyRightAsscom",
  family,
  asIs: true,
  identity: "R a (S b T) = S b (R a T)",
  condition: `a does not use S. ${BY_TABLE}`,
  pattern: match.join(KINDS, match.any(), match.join(KINDS)),
  rewrite(a) {
    const [r, b] = a.inputs;
    const [s, t] = b.inputs;
    return (
      isMixed(a, b) &&
      avoids(a, s) &&
      canReorder("right-asscom", a, b, derive.outputColumns(t)) &&
      build.withInputs(b, [s, build.withInputs<Join>(a, [r, t])])
    );
  },
});

export const textbookJoinRules = [
  stateImpliedEqualities,
  commuteJoin,
  associateInnerJoins,
  associateJoinsRight,
  associateJoinsLeft,
  applyLeftAsscom,
  applyRightAsscom,
];
