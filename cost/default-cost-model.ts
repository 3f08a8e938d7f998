// CPU work and memory held, in units of one probe of a hash table.
import { type Size, sum } from "../algebra/index.js";
import type { CostModel, JoinFloor } from "./cost-model.js";

const PER_ROW = { read: 0.1, emit: 0.5, expression: 0.3, probe: 1, insert: 2, merge: 2, comparison: 0.5 } as const;
const PER_BYTE_HELD = 1 / 256;

function memory({ rows, width }: Size): number {
  return rows * width * PER_BYTE_HELD;
}

const HASH_JOIN: JoinFloor = {
  first: (probe) => probe.rows * PER_ROW.probe,
  second: (build) => build.rows * PER_ROW.insert + memory(build),
  output: ({ rows }) => rows * PER_ROW.emit,
};

function hashJoin(probe: Size, build: Size, output: Size): number {
  return HASH_JOIN.first(probe) + HASH_JOIN.second(build) + HASH_JOIN.output(output);
}

function mergeJoin(left: Size, right: Size, output: Size): number {
  return (left.rows + right.rows) * PER_ROW.merge + memory(right) + output.rows * PER_ROW.emit;
}

/** Never below a hash join, even for one row: if that estimate is wrong, nested loops pay for it quadratically. */
function nestedLoopJoin(outer: Size, inner: Size, output: Size): number {
  return hashJoin(outer, inner, output) + Math.max(outer.rows, 1) * Math.max(inner.rows, 1) * PER_ROW.comparison;
}

function sort(input: Size): number {
  return input.rows * (PER_ROW.emit + Math.log2(input.rows + 1) * PER_ROW.comparison) + memory(input);
}

function grouping(input: Size, groups: Size): number {
  return input.rows * PER_ROW.probe + groups.rows * PER_ROW.insert + memory(groups);
}

export const defaultCostModel: CostModel = {
  name: "default",
  // No other join is cheaper. A merge join wins by the sort that its order spares.
  joinFloor: HASH_JOIN,
  cost(operator, sizes) {
    const { output, inputs } = sizes;
    const [first, second] = inputs;
    switch (operator.op) {
      case "table-scan":
      case "values":
      case "domain":
      case "limit":
        return output.rows * PER_ROW.read;
      case "filter":
        return first.rows * operator.predicates.length * PER_ROW.expression;
      case "project":
        return first.rows * operator.items.filter(({ value }) => value.kind !== "column").length * PER_ROW.expression;
      case "hash-join":
        return hashJoin(first, second, output);
      case "merge-join":
        return mergeJoin(first, second, output);
      case "nested-loop-join":
      case "apply":
        return nestedLoopJoin(first, second, output);
      case "domain-join":
        return grouping(first, first) + (operator.keys.length > 0 ? hashJoin : nestedLoopJoin)(first, second, output);
      case "hash-aggregate":
        return (
          (operator.groupBy.length > 0 ? grouping(first, output) : 0) +
          first.rows * operator.aggregates.length * PER_ROW.expression
        );
      case "window":
      case "sort":
        return sort(first);
      case "set-operation":
        return operator.kind === "union" ? output.rows * PER_ROW.read : sum(inputs.map((input) => grouping(input, input)));
      case "output":
        return 0;
      case "custom":
        return operator.ownCost(sizes);
    }
  },
};
