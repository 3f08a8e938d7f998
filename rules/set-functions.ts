// Set-returning functions, such as `unnest` and `generate_series`.
import type { Datum, RowBatch } from "../toolkit/index.js";
import {
  build,
  defaultCosts,
  definePhysicalOperator,
  defineRule,
  derive,
  distributionProperty,
  helpers,
  match,
  orderProperty,
  projectSet,
  setCalls,
} from "../toolkit/index.js";

const pushFilterThroughProjectSet = defineRule({
  name: "PushFilterThroughProjectSet",
  family: "pushdown",
  phase: "normalize",
  identity: "filter(R with x := unnest(r.a), p(R)) = filter(R, p) with x := unnest(r.a)",
  condition: "p cannot fail, since it now also sees the rows whose sets are empty.",
  pattern: match.filter(projectSet.match()),
  rewrite({ predicates, inputs: [node] }) {
    const [pushed, kept] = helpers.partition(
      predicates,
      (predicate) => derive.columnsOf(predicate).isSubsetOf(derive.outputColumns(node.inputs[0])) && !derive.canFail(predicate),
    );
    return pushed.length > 0 && build.filter(build.withInputs(node, [build.filter(node.inputs[0], pushed)]), kept);
  },
});

const pullProjectSetAboveApply = defineRule({
  name: "PullProjectSetAboveApply",
  family: "decorrelation",
  phase: "normalize",
  identity: "R APPLY (S with x := unnest(r.a)) = (R APPLY S) with x := unnest(r.a)",
  condition: "The apply is inner. A left one keeps the rows whose sets are empty.",
  pattern: match.apply("inner", match.any(), projectSet.match()),
  rewrite({ on, inputs: [left, node] }) {
    const [input] = node.inputs;
    const [tests, guards] = helpers.partition(on, (predicate) => derive.refersTo(predicate, node));
    const isOneRow = input.op === "values" && input.tuples.length === 1 && input.columns.length === 0;
    const joined = isOneRow ? build.filter(left, guards) : build.apply("inner", left, input, guards);
    return build.filter(build.withInputs(node, [joined]), tests);
  },
});

/** A set can be endless, so its values are handed on so many at a time. */
const BATCH_ROWS = 2048;

const expandSets = definePhysicalOperator({
  name: "ExpandSets",
  pattern: projectSet.match(),
  settings: (node) => node.settings,
  streams: true,
  keeps: [orderProperty, distributionProperty],
  cost: ({ inputs: [input], output }) => input.rows * defaultCosts.constants.probe + output.rows * defaultCosts.constants.emit,
  describe: setCalls.describe,
  *executeBatches([input], { calls, position }, tools) {
    const [added, tuplesFor] = [[...calls.map(({ column }) => column.id), position.id], setCalls.repetitions(calls)];
    const joined = (repeated: RowBatch, tuples: readonly Datum[][]): RowBatch => ({
      length: tuples.length,
      column: (id) => (added.includes(id) ? tuples.map((tuple) => tuple[added.indexOf(id)]) : repeated.column(id)),
    });
    for (const batch of input) {
      const vectors = calls.map(({ args }) => args.map((arg) => tools.evaluateBatch(arg, batch)));
      const [rows, tuples]: [number[], Datum[][]] = [[], []];
      for (let row = 0; row < batch.length; row++)
        for (const tuple of tuplesFor(vectors.map((args) => args.map((vector) => vector[row])))) {
          rows.push(row);
          if (tuples.push(tuple) === BATCH_ROWS) yield joined(tools.pick(batch, rows.splice(0)), tuples.splice(0));
        }
      yield joined(tools.pick(batch, rows), tuples);
    }
  },
});

export const setFunctionRules = [
  pushFilterThroughProjectSet,
  pullProjectSetAboveApply,
  {
    ...expandSets,
    family: "implementation",
    identity: "R with x := unnest(r.a) = each row of R, once for each value",
    condition: "Always.",
    required: true,
  },
];
