// Aggregates that are computed in parts: by each worker, or before a join.
import type { Aggregate, AggregateCall, AggregateName, ColumnFactory, Logical, Projection, Scalar } from "../toolkit/index.js";
import { build, scalars } from "../toolkit/index.js";

/** The aggregate that puts partial results together. */
export const COMBINERS: Partial<Record<AggregateName, AggregateName>> = {
  count: "add_counts",
  add_counts: "add_counts",
  sum: "add_sums",
  add_sums: "add_sums",
  min: "min",
  max: "max",
  bool_and: "bool_and",
  bool_or: "bool_or",
};

export function ignoresDuplicates({ name, distinct }: AggregateCall): boolean {
  return distinct || ["min", "max", "bool_and", "bool_or"].includes(name);
}

/** The call over rows that each stand for several: for the product of `counts`. Undefined if there is no such call. */
export function weighted(call: AggregateCall, counts: readonly Scalar[]): AggregateCall | undefined {
  if (counts.length === 0 || ignoresDuplicates(call)) return call;
  const { argument, column } = call;
  const name = COMBINERS[call.name];
  // A float that is multiplied is not rounded like one that is added up.
  if (!name || (column.type !== "bigint" && column.type !== "numeric")) return undefined;
  const weight = counts.reduce((product, count) => build.call("*", [product, count]));
  if (call.name !== "count")
    return { ...call, name, argument: build.call("*", [build.cast(argument, { type: column.type }), weight]) };
  const countsAll = scalars.isLiteral(argument, true);
  return { ...call, name, argument: countsAll ? weight : build.ifElse(build.isNot(argument, null), weight) };
}

const isExpandable = ({ name, column }: AggregateCall): boolean => name === "avg" && column.type !== "interval";

/** Sums and counts can be computed in parts, and an average cannot. Undefined if there is none. */
export function withAveragesExpanded(
  { groupBy, aggregates, inputs: [input] }: Aggregate,
  columns: ColumnFactory,
): Logical | undefined {
  if (!aggregates.some(isExpandable)) return undefined;
  const calls: AggregateCall[] = [];
  const add = (part: AggregateCall): Scalar => calls[calls.push(part) - 1].column;
  const items = aggregates.map((original): Projection => {
    const { column, argument } = original;
    if (!isExpandable(original)) return { column, value: add(original) };
    const summed = ["real", "double precision"].includes(argument.type) ? build.cast(argument, { type: column.type }) : argument;
    const parts = (["sum", "count"] as const).map((part) => {
      const call = build.aggregateCall(part, summed, columns);
      // Two rules expand averages, and the memo is to see that they agree.
      return add({ ...original, ...call, column: columns.createOnce(original, part, part, call.column.type) });
    });
    const operands = parts.map((part) => build.cast(part, { type: column.type }));
    return { column, value: build.call("/", operands) };
  });
  return build.project(build.aggregate(input, groupBy, calls), [...groupBy, ...items]);
}
