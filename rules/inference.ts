// Predicates that a query implies without stating them. They are added to joins, and pushdown takes them from there.
import {
  and,
  type Column,
  ColumnSet,
  canFail,
  columnsOf,
  columnsOfAll,
  conjunctsOf,
  dependsOnValueAlone,
  derivedProperty,
  equalitiesIn,
  equalityClasses,
  equatedColumns,
  isJoinLike,
  type Join,
  type Logical,
  mergeClasses,
  or,
  outputColumns,
  renameInScalar,
  renaming,
  rewritePlan,
  type Scalar,
  scalarKey,
  scalarsOf,
} from "../algebra/index.js";
import { match } from "../memo/index.js";
import { nodesOf, uniqueBy } from "../support/index.js";
import { normalizingRules } from "./family.js";
import { relationsOf } from "./join-order/written-tree.js";

const rule = normalizingRules("inference");

/** The column of a test like `a < 5` or `a IN (1, 2)`, which is as true of any column that equals it. */
function testedColumn(predicate: Scalar): Column | undefined {
  const [subject, another] = predicate.args.filter((arg) => arg.kind !== "literal" && arg.kind !== "parameter");
  return subject?.kind === "column" &&
    !another &&
    predicate.kind !== "is" &&
    dependsOnValueAlone(predicate) &&
    !canFail(predicate)
    ? subject
    : undefined;
}

/** The tests that every row of a plan has passed. */
const passedTests = derivedProperty<readonly Scalar[]>((node, inputs) => {
  if (node.op === "set-operation" || (isJoinLike(node) && node.kind === "full")) return [];
  const inherited = isJoinLike(node) && node.kind !== "inner" ? inputs[0] : inputs.flat();
  const own = node.op === "filter" ? node.predicates : isJoinLike(node) && node.kind === "inner" ? node.on : [];
  return [...inherited, ...own.filter(testedColumn)].filter((test) => columnsOf(test).isSubsetOf(outputColumns(node)));
});

function withTestsOfEqualColumns(join: Join): Join {
  const known = [...join.inputs.flatMap(passedTests), ...join.on.filter(testedColumn)];
  const classes = mergeClasses([...join.inputs.flatMap(equalityClasses), ...equalitiesIn(join.on)]);
  // A test in ON is of use only on a side that it can be pushed into.
  const receivers = ColumnSet.union(join.inputs.slice(join.kind === "inner" || join.kind === "semi" ? 0 : 1).map(outputColumns));
  const implied = classes.flatMap((members) =>
    known.flatMap((test) => {
      const subject = members.find((member) => columnsOf(test).has(member));
      return subject
        ? members.filter((member) => receivers.has(member)).map((member) => renameInScalar(test, renaming([subject], [member])))
        : [];
    }),
  );
  const stated = new Set(known.map(scalarKey));
  const added = uniqueBy(implied, scalarKey).filter((test) => !stated.has(scalarKey(test)));
  return added.length === 0 ? join : { ...join, on: [...join.on, ...added] };
}

function rewriteJoins(plan: Logical, change: (join: Join) => Join): Logical {
  return rewritePlan(plan, (node) => (node.op === "join" && node.kind !== "full" ? change(node) : node));
}

const inferFromEqualities = rule({
  name: "InferFromEqualities",
  identity: "a = b AND a < 5 implies b < 5",
  condition: "The columns are equal without a cast, and no outer join has padded either since they were found equal.",
  once: true,
  pattern: match.output(),
  rewrite(query) {
    const scalars: Scalar[] = [];
    for (const node of nodesOf<Logical>(query))
      if (node.op !== "project") for (const scalar of scalarsOf(node)) scalars.push(scalar);
    const equated = columnsOfAll(scalars.filter(equatedColumns));
    const canSpread = scalars.some((scalar) => columnsOf(scalar).isSubsetOf(equated) && testedColumn(scalar));
    return canSpread && rewriteJoins(query, withTestsOfEqualColumns);
  },
});

/** What a disjunction says about one relation, if each of its branches says something. */
function restrictionOn(relation: Logical, disjunction: Scalar): Scalar[] {
  const concerns = (conjunct: Scalar): boolean => columnsOf(conjunct).isSubsetOf(outputColumns(relation)) && !canFail(conjunct);
  const branches = disjunction.args.map((branch) => conjunctsOf(branch).filter(concerns));
  return concerns(disjunction) || branches.some((branch) => branch.length === 0) ? [] : [or(branches.map(and))];
}

const inferFromDisjunctions = rule({
  name: "InferFromDisjunctions",
  identity: "(p(R) AND q(S)) OR (p'(R) AND q'(S)) implies p(R) OR p'(R)",
  condition: "Every branch has a conjunct on that one table.",
  once: true,
  pattern: match.output(),
  worthTrying: (query) => nodesOf(query).some((node) => node.op === "join" && node.on.some(({ kind }) => kind === "or")),
  rewrite: (query) =>
    rewriteJoins(query, (join) => {
      const disjunctions = join.on.filter((predicate) => predicate.kind === "or");
      if (disjunctions.length === 0) return join;
      const relations = join.inputs.slice(join.kind === "inner" || join.kind === "semi" ? 0 : 1).flatMap(relationsOf);
      const added = disjunctions.flatMap((disjunction) => relations.flatMap((relation) => restrictionOn(relation, disjunction)));
      return added.length === 0 ? join : { ...join, on: [...join.on, ...added] };
    }),
});

export const inferenceRules = [inferFromDisjunctions, inferFromEqualities];
