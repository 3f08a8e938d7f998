// WITH RECURSIVE. The joins of its anchor and its step need no rules here: they are reordered like any others.
import type { Column, Datum, Extension, Logical, RowBatch, Scalar, WorkingTable } from "../toolkit/index.js";
import {
  build,
  defaultCosts,
  definePhysicalOperator,
  defineRule,
  derive,
  helpers,
  joins,
  match,
  plans,
  recursiveUnion,
  rounds,
  workingTable,
} from "../toolkit/index.js";

const per = defaultCosts.constants;

/**
 * The position in the working table from which a column of the step has its value. It is undefined unless each row of the
 * step comes from one row of that table, whatever other rows the table has.
 */
function originOf(column: Column, plan: Logical, round: Column): number | undefined {
  const readsRound = (part: Logical): boolean => derive.outerColumns(part).has(round);
  const [source, ...others] = plan.inputs.filter(readsRound);
  if (others.length > 0 || !readsRound(plan) || !derive.outputColumns(plan).has(column)) return undefined;
  if (plan.op === "extension" && !source)
    return (plan as Extension<WorkingTable>).settings.columns.findIndex(({ id }) => id === column.id);
  const value = plan.op === "project" ? plan.items.find((item) => item.column.id === column.id)?.value : column;
  const isRowByRow = joins.isJoinLike(plan)
    ? plan.kind === "inner" || (plan.kind !== "full" && source === plan.inputs[0])
    : plan.op === "filter" || plan.op === "project" || plan.op === "aggregate";
  return source && isRowByRow && value?.kind === "column" ? originOf(value, source, round) : undefined;
}

const pushFilterIntoRecursion = defineRule({
  name: "PushFilterIntoRecursion",
  family: "pushdown",
  phase: "normalize",
  identity: "filter(recursion(A, step), p(c)) = recursion(filter(A, p(c)), step)",
  condition:
    "The step hands c on unchanged, and treats rows with different values of c apart. " +
    "A filter on a column that changes, such as `depth = 3`, would cut off the rows that lead there.",
  pattern: match.filter(recursiveUnion.match()),
  rewrite({ predicates, inputs: [node] }) {
    const [[anchor, step], { columns, inputColumns, round }] = [node.inputs, node.settings];
    const concrete = plans.concrete(step);
    const unchanged = build.columnSet(columns.filter((_, at) => originOf(inputColumns[1][at], concrete, round) === at));
    const staysTrue = (predicate: Scalar): boolean =>
      derive.columnsOf(predicate).isSubsetOf(unchanged) && derive.dependsOnValueAlone(predicate) && !derive.canFail(predicate);
    const [pushed, kept] = helpers.partition(predicates, staysTrue);
    const first = build.filter(anchor, pushed.map(plans.renaming(columns, inputColumns[0]).translate));
    return pushed.length > 0 && build.filter(build.withInputs(node, [first, step]), kept);
  },
});

const iterate = definePhysicalOperator({
  name: "Iterate",
  pattern: recursiveUnion.match(),
  settings: (node) => node.settings,
  runs: (settings) => [1, settings.rounds],
  cost: ({ output }, { distinct }) => output.rows * (per.emit + (distinct ? per.group : 0)),
  describe: ({ name, distinct }) => (distinct ? `distinct ${name}` : name),
  *executeBatches([anchor], { columns, inputColumns, distinct, round }, tools) {
    const seen = new Set<unknown>();
    const unseen = (vectors: readonly (readonly Datum[])[]): readonly (readonly Datum[])[] => {
      const isNew = vectors[0].map((_, row) => seen.size < seen.add(tools.hashKey(vectors.map((vector) => vector[row]))).size);
      return vectors.map((vector) => vector.filter((_, row) => isNew[row]));
    };
    let batches: Iterable<RowBatch> = anchor;
    for (let [done, rows] = [0, 0]; ; done++) {
      const latest = columns.map((): Datum[] => []);
      for (const batch of batches) {
        const all = inputColumns[Math.sign(done)].map((column) => tools.evaluateBatch(column, batch));
        const vectors = distinct ? unseen(all) : all;
        rows += vectors[0].length;
        rounds.checkLength(done, rows);
        for (const [at, vector] of vectors.entries()) for (const value of vector) latest[at].push(value);
        yield tools.batch(columns, vectors, vectors[0].length);
      }
      if (latest[0].length === 0 && done > 0) return;
      tools.count("rounds", 1);
      batches = tools.rerun(1, new Map([[round.id, rounds.pack(latest)]]));
    }
  },
});

const readWorkingTable = definePhysicalOperator({
  name: "ReadWorkingTable",
  pattern: workingTable.match(),
  settings: (node) => node.settings,
  streams: true,
  cost: ({ output }) => output.rows * per.read,
  describe: ({ name }) => name,
  executeBatches(_, { round, columns }, tools) {
    const vectors = rounds.unpack(tools.evaluate(round, new Map()));
    return [tools.batch(columns, vectors, vectors[0].length)];
  },
});

const common = { family: "implementation", condition: "Always.", required: true };

export const recursionRules = [
  pushFilterIntoRecursion,
  { ...iterate, ...common, identity: "recursion(A, step) = A, then the step on each round until it yields nothing" },
  { ...readWorkingTable, ...common, identity: "the working table = the rows of the round before" },
];
