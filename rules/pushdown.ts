// Filters move towards the scans. None moves through a limit, which would then choose among other rows.
import {
  type Column,
  ColumnSet,
  canFail,
  columnsOf,
  definitionsIn,
  dependsOnValueAlone,
  type Filter,
  filter,
  isJoinLike,
  type Logical,
  outputColumns,
  refersTo,
  renameInScalar,
  renaming,
  type Scalar,
  sizeOf,
  substitute,
  withInputs,
} from "../algebra/index.js";
import { match } from "../memo/index.js";
import { partition, type Recursive, runRecursive } from "../support/index.js";
import { normalizingRules } from "./family.js";

const rule = normalizingRules("pushdown");

const mergeFilters = rule({
  name: "MergeFilters",
  identity: "filter(filter(R, p), q) = filter(R, p AND q)",
  condition: "Always.",
  pattern: match.filter(match.filter()),
  rewrite: ({ predicates, inputs: [inner] }) => filter(inner.inputs[0], [...inner.predicates, ...predicates]),
});

/** Through a stack of projections, a predicate could double at each. */
const MAX_GROWN_SIZE = 40;

const pushFilterThroughProject = rule({
  name: "PushFilterThroughProject",
  identity: "filter(project(R, c := e), p(c)) = project(filter(R, p(e)), c := e)",
  condition: "p(e) is small, or no larger than p(c).",
  pattern: match.filter(match.project()),
  rewrite({ predicates, inputs: [projection] }) {
    const definitions = definitionsIn(projection);
    const restated = predicates.map((predicate) => substitute(predicate, definitions));
    const staysSmall = (_: Scalar, at: number): boolean =>
      sizeOf(restated[at]) <= Math.max(MAX_GROWN_SIZE, sizeOf(predicates[at]));
    const pushed = restated.filter(staysSmall);
    return (
      pushed.length > 0 &&
      filter(
        withInputs(projection, [filter(projection.inputs[0], pushed)]),
        predicates.filter((own, at) => !staysSmall(own, at)),
      )
    );
  },
});

/** Takes each predicate to the lowest inner join that has its columns. A step at a time, that would be quadratic. */
function* sink(plan: Logical, predicates: readonly Scalar[]): Recursive<Logical> {
  if (predicates.length === 0 || !isJoinLike(plan) || plan.kind !== "inner") return filter(plan, predicates);
  const [left, right] = plan.inputs;
  const [leftColumns, rightColumns] = plan.inputs.map(outputColumns);
  const [toLeft, rest] = partition(predicates, (predicate) => columnsOf(predicate).isSubsetOf(leftColumns));
  const [toRight, here] = partition(rest, (predicate) => columnsOf(predicate).isSubsetOf(rightColumns));
  return { ...plan, on: [...plan.on, ...here], inputs: [yield sink(left, toLeft), yield sink(right, toRight)] };
}

const pushFilterIntoJoin = rule({
  name: "PushFilterIntoJoin",
  identity: "filter(R JOIN S ON q, p) = R JOIN S ON q AND p; filter(R LEFT JOIN S, p(R)) = filter(R, p) LEFT JOIN S",
  condition: "A predicate enters only a side that is never padded: `s.x IS NULL` above a left join is also true of the padding.",
  pattern: match.filter(match.joinLike(["inner", "left", "semi", "anti", "single", "mark"])),
  rewrite({ predicates, inputs: [join] }) {
    if (join.kind === "inner") return runRecursive(sink(join, predicates));
    const [left, right] = join.inputs;
    const added = outputColumns(join).minus(outputColumns(left));
    const [kept, pushed] = partition(predicates, (predicate) => columnsOf(predicate).overlaps(added));
    return pushed.length > 0 && filter(withInputs(join, [filter(left, pushed), right]), kept);
  },
});

const pushJoinConditionDown = rule({
  name: "PushJoinConditionDown",
  identity: "R JOIN S ON p(R) AND q(S) = filter(R, p) JOIN filter(S, q)",
  condition:
    "A conjunct enters only a side whose unmatched rows are dropped. A left join keeps its left rows even if ON is false.",
  pattern: match.joinLike(["inner", "left", "semi", "anti", "single", "mark"]),
  rewrite(join) {
    const [left, right] = join.inputs;
    const dropsLeftRows = join.kind === "inner" || join.kind === "semi";
    const [toLeft, rest] = partition(join.on, (predicate) => dropsLeftRows && !refersTo(predicate, right));
    // The right input of an apply or a domain join takes only what is wholly its own. The rest includes its guards.
    const isOfRight = (predicate: Scalar): boolean =>
      join.op === "join"
        ? !refersTo(predicate, left)
        : refersTo(predicate, right) && columnsOf(predicate).isSubsetOf(outputColumns(right));
    const [toRight, on] = partition(rest, isOfRight);
    return on.length < join.on.length && { ...join, on, inputs: [filter(left, toLeft), filter(right, toRight)] };
  },
});

/** Pushes the predicates that keep or drop whole groups of rows. */
function pushBelowGroups({ predicates }: Filter, node: Logical, keys: readonly Column[]): Logical | false {
  const others = outputColumns(node).minus(ColumnSet.of(keys));
  const [pushed, kept] = partition(
    predicates,
    (predicate) => !columnsOf(predicate).overlaps(others) && dependsOnValueAlone(predicate),
  );
  return (
    pushed.length > 0 &&
    filter(
      withInputs(
        node,
        node.inputs.map((input) => filter(input, pushed)),
      ),
      kept,
    )
  );
}

const pushFilterThroughAggregate = rule({
  name: "PushFilterThroughAggregate",
  identity: "filter(aggregate(R by g), p(g)) = aggregate(filter(R, p) by g)",
  condition: "There are grouping columns: without any, the aggregate makes a row even if the filter leaves none.",
  pattern: match.filter(match.aggregate()),
  rewrite: (node) => node.inputs[0].groupBy.length > 0 && pushBelowGroups(node, node.inputs[0], node.inputs[0].groupBy),
});

const pushFilterThroughWindow = rule({
  name: "PushFilterThroughWindow",
  identity: "filter(window(R partition by g), p(g)) = window(filter(R, p) partition by g)",
  condition: "The predicate uses only partition columns, so it keeps or drops whole partitions.",
  pattern: match.filter(match.window()),
  rewrite: (node) => pushBelowGroups(node, node.inputs[0], node.inputs[0].partitionBy),
});

const pushFilterThroughSetOperation = rule({
  name: "PushFilterThroughSetOperation",
  identity: "filter(R UNION S, p) = filter(R, p) UNION filter(S, p), and likewise for INTERSECT and EXCEPT",
  condition: "For INTERSECT and EXCEPT, the predicate can neither fail nor tell equal values, such as 1.0 and 1.00, apart.",
  pattern: match.filter(match.setOperation()),
  rewrite({ predicates, inputs: [operation] }) {
    const [pushed, kept] = partition(
      predicates,
      (predicate) => operation.kind === "union" || (dependsOnValueAlone(predicate) && !canFail(predicate)),
    );
    const inputs = operation.inputs.map((input, index) => {
      const names = renaming(operation.columns, operation.inputColumns[index]);
      return filter(
        input,
        pushed.map((predicate) => renameInScalar(predicate, names)),
      );
    });
    return pushed.length > 0 && filter(withInputs(operation, inputs), kept);
  },
});

export const pushdownRules = [
  mergeFilters,
  pushFilterThroughProject,
  pushFilterIntoJoin,
  pushJoinConditionDown,
  pushFilterThroughAggregate,
  pushFilterThroughWindow,
  pushFilterThroughSetOperation,
];
