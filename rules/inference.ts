// Predicates that a query implies without stating them. They are added to joins, and pushdown takes them from there.
import type { Column, Join, Logical, Scalar } from "../toolkit/index.js";
import { build, defineRule, derive, helpers, joins, match, plans, scalars } from "../toolkit/index.js";
import { relationsOf } from "./join-order/written-tree.js";

const common = { family: "inference", phase: "normalize" } as const;

/** The column of a test like `a < 5` or `a IN (1, 2)`, which is as true of any column that equals it. */
function testedColumn(predicate: Scalar): Column | undefined {
  const [subject, another] = predicate.args.filter((arg) => arg.kind !== "literal" && arg.kind !== "parameter");
  return subject?.kind === "column" &&
    !another &&
    predicate.kind !== "is" &&
    derive.dependsOnValueAlone(predicate) &&
    !derive.canFail(predicate)
    ? subject
    : undefined;
}

/** The tests that every row of a plan has passed. */
const passedTests = derive.property<readonly Scalar[]>((node, inputs) => {
  if (node.op === "set-operation" || node.op === "extension" || (joins.isJoinLike(node) && node.kind === "full")) return [];
  const inherited = joins.isJoinLike(node) && node.kind !== "inner" ? inputs[0] : inputs.flat();
  const own = node.op === "filter" ? node.predicates : joins.isJoinLike(node) && node.kind === "inner" ? node.on : [];
  return [...inherited, ...own.filter(testedColumn)].filter((test) =>
    derive.columnsOf(test).isSubsetOf(derive.outputColumns(node)),
  );
});

/** A test in ON is of use only on a side that it can be pushed into. */
const openSides = ({ kind, inputs }: Join): Logical[] => inputs.slice(joins.preservesLeft(kind) ? 1 : 0);

function withTestsOfEqualColumns(join: Join): Join {
  const known = [...join.inputs.flatMap(passedTests), ...join.on.filter(testedColumn)];
  const pairs = join.on.map(scalars.equatedColumns).filter((pair) => pair !== undefined);
  const classes = derive.mergeClasses([...join.inputs.flatMap(derive.equalityClasses), ...pairs]);
  const receivers = openSides(join).map(derive.outputColumns);
  const implied = classes.flatMap((members) =>
    known.flatMap((test) => {
      const subject = members.find((member) => derive.columnsOf(test).has(member));
      if (!subject) return [];
      const others = members.filter((member) => receivers.some((side) => side.has(member)));
      return others.map((member) => plans.renaming([subject], [member]).translate(test));
    }),
  );
  const stated = new Set(known.map(scalars.key));
  const added = helpers.uniqueBy(implied, scalars.key).filter((test) => !stated.has(scalars.key(test)));
  return added.length === 0 ? join : { ...join, on: [...join.on, ...added] };
}

function rewriteJoins(plan: Logical, change: (join: Join) => Join): Logical {
  return plans.map(plan, (node) => (node.op === "join" && node.kind !== "full" ? change(node) : node));
}

const inferFromEqualities = defineRule({
  name: "InferFromEqualities",
  ...common,
  identity: "a = b AND a < 5 implies b < 5",
  condition: "The columns are equal without a cast, and no outer join has padded either since they were found equal.",
  once: true,
  pattern: match.output(),
  rewrite(query) {
    const tests: Scalar[] = [];
    for (const node of plans.nodes(query))
      if (node.op !== "project") for (const scalar of plans.scalarsOf(node)) tests.push(scalar);
    const equated = derive.columnsOf(tests.filter(scalars.equatedColumns));
    const canSpread = tests.some((scalar) => derive.columnsOf(scalar).isSubsetOf(equated) && testedColumn(scalar));
    return canSpread && rewriteJoins(query, withTestsOfEqualColumns);
  },
});

/** What a disjunction says about one relation, if each of its branches says something. */
function restrictionOn(relation: Logical, disjunction: Scalar): Scalar[] {
  const concerns = (conjunct: Scalar): boolean =>
    derive.columnsOf(conjunct).isSubsetOf(derive.outputColumns(relation)) && !derive.canFail(conjunct);
  const branches = disjunction.args.map((branch) => scalars.conjuncts(branch).filter(concerns));
  return concerns(disjunction) || branches.some((branch) => branch.length === 0) ? [] : [build.or(branches.map(build.and))];
}

const inferFromDisjunctions = defineRule({
  name: "InferFromDisjunctions",
  ...common,
  identity: "(p(R) AND q(S)) OR (p'(R) AND q'(S)) implies p(R) OR p'(R)",
  condition: "Every branch has a conjunct on that one table.",
  once: true,
  pattern: match.output(),
  worthTrying: (query) => plans.nodes(query).some((node) => node.op === "join" && node.on.some(({ kind }) => kind === "or")),
  rewrite: (query) =>
    rewriteJoins(query, (join) => {
      const disjunctions = join.on.filter((predicate) => predicate.kind === "or");
      if (disjunctions.length === 0) return join;
      const relations = openSides(join).flatMap(relationsOf);
      const added = disjunctions.flatMap((disjunction) => relations.flatMap((relation) => restrictionOn(relation, disjunction)));
      return added.length === 0 ? join : { ...join, on: [...join.on, ...added] };
    }),
});

export const inferenceRules = [inferFromDisjunctions, inferFromEqualities];
