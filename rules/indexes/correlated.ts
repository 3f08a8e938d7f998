// The way back from a join to an apply. It pays if the outer row's values reach an index deep inside the second input.
import type { ColumnSet, Logical, Scalar } from "../../toolkit/index.js";
import { build, defineRule, derive, helpers, match, plans } from "../../toolkit/index.js";
import { asApply } from "../implementation/applies.js";
import { accessOf, usableIndexes } from "./access.js";

/** The columns of a plan that are an index's, unchanged. */
const indexedColumns = derive.property<ColumnSet>((node, inputs) => {
  const below = inputs.reduce((all, columns) => all.union(columns), build.columnSet([]));
  switch (node.op) {
    case "scan":
      return build.columnSet(usableIndexes(node).flatMap(({ columns }) => columns));
    case "project":
      return build.columnSet(
        node.items.filter(({ value }) => value.kind === "column" && below.has(value)).map(({ column }) => column),
      );
    case "set-operation":
      return build.columnSet(node.columns.filter((_, at) => node.inputColumns.some((columns) => below.has(columns[at]))));
    case "filter":
    case "aggregate":
    case "window":
    case "join":
      return below.intersect(derive.outputColumns(node));
    default:
      return build.columnSet([]);
  }
});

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

/** The plan with those of the tests that can reach an index moved there, and the others left out. Undefined if none can. */
function restricted(plan: Logical, offered: readonly Scalar[], outer: ColumnSet): Logical | undefined {
  const within = (columns: ColumnSet): Scalar[] =>
    offered.filter((test) => derive.columnsOf(test).minus(outer).isSubsetOf(columns));
  const tests = within(derive.outputColumns(plan));
  if (!derive.columnsOf(tests).overlaps(indexedColumns(plan))) return undefined;
  const access = accessOf(plan);
  if (access) return build.filter(access.scan, [...tests, ...access.predicates]);
  const inFirstInput = (passing: readonly Scalar[]): Logical | undefined => {
    const input = restricted(plan.inputs[0] as Logical, passing, outer);
    return input && build.withInputs(plan, (plan.inputs as readonly Logical[]).with(0, input));
  };
  switch (plan.op) {
    case "group":
      return restricted(plan.definition, tests, outer);
    case "multi-join":
      return restricted(plan.orders.anyTree(), tests, outer);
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
        restricted(input, tests.map(plans.renaming(plan.columns, plan.inputColumns[at]).translate), outer),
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
      const narrowed = relations.map((relation) => restricted(relation, tests, outer));
      const [all, first] = [narrowed.map((relation, at) => relation ?? relations[at]), narrowed.findIndex(Boolean)];
      return first < 0 ? undefined : joinedFrom(all[first], all.toSpliced(first, 1), predicates);
    }
    default:
      return undefined;
  }
}

const isDerived = (relation: Logical): boolean => !accessOf(relation) && !indexedColumns(relation).isEmpty;

/** The joins of a join graph's own relations are searched in all their orders anyway. */
const isSubJoin = (plan: Logical): boolean =>
  plan.op === "group" ? isSubJoin(plan.definition) : plan.op === "multi-join" || plan.op === "join";

export const implementCorrelatedJoin = defineRule({
  name: "ImplementCorrelatedJoin",
  family: "indexes",
  identity: "R JOIN f(S) ON p = R APPLY f(filter(S, p)) ON p, where f is made of unions, aggregates, windows and joins",
  condition:
    "p reaches an index of S: an aggregate or a window lets through only what tests its keys. f(S) yields the same rows each time.",
  joinFloorShare: 1,
  pattern: match.join(["inner", "left", "semi", "anti", "single", "mark"]),
  worthTrying: (node) => node.op === "join" && isDerived(node.inputs[1]) && !(node.kind === "inner" && isSubJoin(node.inputs[1])),
  implement(node, context) {
    const [left, right] = node.inputs;
    const tests = node.on.filter(
      (test) => derive.refersTo(test, left) && derive.dependsOnValueAlone(test) && !derive.canFail(test),
    );
    const outer = derive.outputColumns(left).union(derive.outerColumns(node));
    const perRow = derive.isRepeatable(right) && restricted(right, tests, outer);
    return perRow && asApply({ ...node, inputs: [left, perRow] }, context);
  },
  shortcuts: (relation) =>
    isDerived(relation)
      ? derive
          .columnList(relation)
          .filter((column) => indexedColumns(relation).has(column))
          .map((key) => ({ keys: [key], costPerRow: 0 }))
      : [],
});
