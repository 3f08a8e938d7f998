// The way back from a join to an apply or a domain join. It pays if the outer rows' values reach an index deep inside the second input.
import type { ColumnSet, Implementation, Join, JoinKind, Logical, RuleContext, Scalar } from "../../toolkit/index.js";
import { build, defineRule, derive, helpers, joins, match, plans } from "../../toolkit/index.js";
import { asApply } from "../implementation/applies.js";
import { type Access, accessOf, indexedColumns } from "./access.js";

/** Each relation joins those before it if one can, so that it is looked up by their values. */
function joinedFrom(first: Logical, others: readonly Logical[], predicates: readonly Scalar[]): Logical {
  let [plan, left, waiting] = [first, others, predicates];
  while (left.length > 0) {
    const isLinked = (relation: Logical): boolean =>
      waiting.some((test) => derive.refersTo(test, plan) && derive.refersTo(test, relation));
    const at = Math.max(0, left.findIndex(isLinked));
    const [next, later] = [left[at], left.toSpliced(at, 1)];
    const [kept, due] = helpers.partition(waiting, (test) => later.some((relation) => derive.refersTo(test, relation)));
    [plan, left, waiting] = [build.join("inner", plan, next, due), later, kept];
  }
  return plan;
}

interface Restriction {
  /** The columns that are known without the plan. */
  readonly outer: ColumnSet;
  /** The rows of a table that pass some tests. */
  narrowed(access: Access, tests: readonly Scalar[]): Logical;
}

/** The plan with those of the tests that can reach an index moved there, and the others left out. Undefined if none can. */
function restricted(plan: Logical, offered: readonly Scalar[], way: Restriction): Logical | undefined {
  const within = (columns: ColumnSet): Scalar[] =>
    offered.filter((test) => derive.columnsOf(test).minus(way.outer).isSubsetOf(columns));
  const tests = within(derive.outputColumns(plan));
  if (!derive.columnsOf(tests).overlaps(indexedColumns(plan))) return undefined;
  const access = accessOf(plan);
  if (access) return way.narrowed(access, tests);
  const inFirstInput = (passing: readonly Scalar[]): Logical | undefined => {
    const input = restricted(plan.inputs[0] as Logical, passing, way);
    return input && build.withInputs(plan, (plan.inputs as readonly Logical[]).with(0, input));
  };
  switch (plan.op) {
    case "group":
      return restricted(plan.definition, tests, way);
    case "multi-join":
      return restricted(plan.orders.anyTree(), tests, way);
    case "filter":
      return inFirstInput(tests);
    case "project":
      return inFirstInput(
        tests.map((test) => build.substitute(test, plans.definitionsIn(plan))).filter((test) => !derive.canFail(test)),
      );
    case "aggregate":
      return inFirstInput(within(build.columnSet(plan.groupBy)));
    case "window":
      return inFirstInput(within(build.columnSet(plan.partitionBy)));
    case "set-operation": {
      const branches = plan.inputs.map((input, at) =>
        restricted(input, tests.map(plans.renaming(plan.columns, plan.inputColumns[at]).translate), way),
      );
      return branches.some(Boolean)
        ? build.withInputs(
            plan,
            branches.map((branch, at) => branch ?? plan.inputs[at]),
          )
        : undefined;
    }
    case "join": {
      if (plan.kind !== "inner") return plan.kind === "full" ? undefined : inFirstInput(tests);
      const { relations, predicates } = derive.joinGraph(plan);
      const narrowed = relations.map((relation) => restricted(relation, tests, way));
      const [all, first] = [narrowed.map((relation, at) => relation ?? relations[at]), narrowed.findIndex(Boolean)];
      return first < 0 ? undefined : joinedFrom(all[first], all.toSpliced(first, 1), predicates);
    }
    default:
      return undefined;
  }
}

const outerColumnsOf = (node: Join): ColumnSet => derive.outputColumns(node.inputs[0]).union(derive.outerColumns(node));

function rowByRow(node: Join, context: RuleContext): Implementation[] {
  const [left, right] = node.inputs;
  const canMove = (test: Scalar): boolean =>
    derive.refersTo(test, left) && derive.dependsOnValueAlone(test) && !derive.canFail(test);
  const perRow = restricted(right, node.on.filter(canMove), {
    outer: outerColumnsOf(node),
    narrowed: ({ scan, predicates }, tests) => build.filter(scan, [...tests, ...predicates]),
  });
  return perRow ? [asApply({ ...node, inputs: [left, perRow] }, context)] : [];
}

/** The tables are joined with the distinct values of one key. A row equals at most one of those, so none is repeated. */
function allAtOnce(node: Join, { columns: factory, estimates }: RuleContext): Implementation[] {
  const [left, right] = node.inputs;
  const condition = joins.splitCondition(node);
  const key = condition.keys.find(
    (each) => each.nullMatches === "nothing" && each.right.kind === "column" && indexedColumns(right).has(each.right),
  );
  if (key?.left.kind !== "column") return [];
  const [domain, sources] = [factory.create("domain", "unknown").id, [key.left]];
  const reduced = restricted(right, [joins.keyPredicate(key)], {
    outer: outerColumnsOf(node),
    narrowed({ scan, predicates }, tests) {
      const columns = sources.map((source) => factory.copy(source));
      const values: Logical = { op: "domain", inputs: [], domain, sources, columns };
      return build.join("inner", values, build.filter(scan, predicates), tests.map(plans.renaming(sources, columns).translate));
    },
  });
  if (!reduced) return [];
  // The domain's leaves can be sized only once the join that fills them has been.
  estimates.rows({ ...node, op: "domain-join", inputs: [left, reduced], domain, sources });
  return [{ operator: { op: "domain-join", ...condition, domain, sources }, inputs: [left, reduced] }];
}

const isDerived = (relation: Logical): boolean => !accessOf(relation) && !indexedColumns(relation).isEmpty;

const hasJoin = derive.property<boolean>((node, inputs) => joins.isJoinLike(node) || inputs.includes(true));

/**
 * Joins in the second input would be planned anew for each first input. That is left to the kinds that stand for EXISTS and IN,
 * whose subqueries would otherwise be computed in full.
 */
const EXISTENCE: readonly JoinKind[] = ["semi", "anti", "mark"];

export const implementCorrelatedJoin = defineRule({
  name: "ImplementCorrelatedJoin",
  family: "indexes",
  identity:
    "R JOIN f(S) ON p = R APPLY f(filter(S, p)) ON p, or a domain join likewise, where f is made of unions, aggregates, windows and joins",
  condition:
    "p reaches an index of S: an aggregate or a window lets through only what tests its keys. f(S) yields the same rows each time. It holds joins only under a semi, anti or mark join.",
  joinFloorShare: 1,
  pattern: match.join(["inner", "left", "semi", "anti", "single", "mark"]),
  worthTrying: (node) =>
    node.op === "join" && (EXISTENCE.includes(node.kind) || !hasJoin(node.inputs[1])) && isDerived(node.inputs[1]),
  implement: (node, context) => derive.isRepeatable(node.inputs[1]) && [...rowByRow(node, context), ...allAtOnce(node, context)],
  shortcuts: (relation) =>
    isDerived(relation)
      ? derive
          .columnList(relation)
          .filter((column) => indexedColumns(relation).has(column))
          .map((key) => ({ keys: [key], costPerRow: 0, kinds: hasJoin(relation) ? EXISTENCE : undefined }))
      : [],
});
