// Aggregates that have less to do than they say.
import type { Aggregate, AggregateCall, Column, ColumnFactory, Logical, Projection, Scalar } from "../../toolkit/index.js";
import { build, defineRule, derive, joins, match, plans, scalars } from "../../toolkit/index.js";
import { conditionsOf, equalMeansIdentical } from "./conditions.js";

const common = { family: "aggregation", phase: "normalize" } as const;

/** Whether the aggregate picks one of its values, so that their number does not matter. */
export const isExtreme = ({ name }: AggregateCall): boolean =>
  name === "min" || name === "max" || name === "bool_and" || name === "bool_or";

/**
 * Deriving keys is slow, and few queries group by one. This rules most out: each joined table needs a key whose columns
 * are among the given ones, or in a predicate or a projection that might tie them to those.
 */
function mayBeKey(columns: readonly Column[], plan: Logical): boolean {
  const pending = [{ node: plan, tied: build.columnSet(columns) }];
  for (const { node, tied } of pending) {
    if (node.op === "scan") {
      const isTied = (name: string): boolean => node.columns.some((column) => column.name === name && tied.has(column));
      if (!derive.indexes(node.table).some((names) => names.every(isTied))) return false;
    } else if (node.op === "join" || node.op === "filter" || node.op === "project") {
      const ties =
        node.op === "project"
          ? node.items.filter((item) => !plans.passesThrough(item)).map(({ value }) => value)
          : conditionsOf(node);
      const below = tied.union(derive.columnsOf(ties));
      const multipliesRows = node.op === "join" && joins.keepsRightColumns(node.kind);
      for (const input of multipliesRows ? node.inputs : [node.inputs[0]]) pending.push({ node: input, tied: below });
    } else if (node.op === "set-operation" || node.op === "with-scan") return false;
  }
  return true;
}

/** What an aggregate makes of a single row. */
function ofOneRow(call: AggregateCall): Scalar | undefined {
  const { name, argument, filter, column } = call;
  const value = filter ? build.ifElse(filter, argument) : argument;
  const [zero, one] = [build.literal(0, "bigint"), build.literal(1, "bigint")];
  if (name === "count") return build.ifElse(build.is(value, null), zero, one);
  if (isExtreme(call)) return value;
  if (name === "sum") return build.cast(value, { type: column.type });
  // The division gives a numeric the digits that an average has.
  if (name === "avg" && column.type !== "interval") return build.call("/", [build.cast(value, { type: column.type }), one]);
  return undefined;
}

function asProjections(calls: readonly AggregateCall[]): Projection[] {
  return calls.flatMap((call) => {
    const value = ofOneRow(call);
    return value ? [{ column: call.column, value }] : [];
  });
}

function hasSingleRowGroups(node: Logical): boolean {
  if (node.op !== "aggregate" || node.groupBy.length === 0 || node.aggregates.length === 0) return false;
  return mayBeKey(node.groupBy, node.inputs[0]) && derive.isKey(node.groupBy, node.inputs[0]);
}

const removeAggregateOfSingleRows = defineRule({
  name: "RemoveAggregateOfSingleRows",
  ...common,
  identity: "aggregate(R by g, s := sum(x), n := count(*)) = project(R, g, s := x, n := 1)",
  condition: "The grouping columns hold a key of R, so each group has one row.",
  // At the root it waits until columns are pruned, which makes keys far quicker to derive.
  pattern: match.output(),
  worthTrying: (query) => plans.nodes(query).some(hasSingleRowGroups),
  rewrite: (query) =>
    plans.map(query, (node) => {
      if (node.op !== "aggregate" || !hasSingleRowGroups(node)) return node;
      const items = asProjections(node.aggregates);
      return items.length === node.aggregates.length ? build.project(node.inputs[0], [...node.groupBy, ...items]) : node;
    }),
});

const removeDistinctInAggregate = defineRule({
  name: "RemoveDistinctInAggregate",
  ...common,
  identity: "min(DISTINCT x) = min(x); count(DISTINCT x) = count(x)",
  condition: "The aggregate is min, max, bool_and or bool_or, or else keys show that no value of x occurs twice in a group.",
  pattern: match.aggregate(),
  worthTrying: (node) => node.op === "aggregate" && node.aggregates.some((call) => call.distinct),
  rewrite(node) {
    // An aggregate skips NULLs, so a UNIQUE column that allows them will do.
    const isUnique = (argument: Scalar): boolean =>
      argument.kind === "column" &&
      mayBeKey([...node.groupBy, argument], node.inputs[0]) &&
      derive.isKey([...node.groupBy, argument], build.filter(node.inputs[0], [build.isNot(argument, null)]));
    const aggregates = node.aggregates.map((call) =>
      call.distinct && (isExtreme(call) || isUnique(call.argument)) ? { ...call, distinct: false } : call,
    );
    return aggregates.some((call, at) => call !== node.aggregates[at]) && { ...node, aggregates };
  },
});

/** Whether an expression has one value for all the rows that agree on the columns, and is safe to compute from them. */
function followsFrom(columns: readonly Column[], value: Scalar): boolean {
  return (
    derive.columnsOf(value).isSubsetOf(build.columnSet(columns)) &&
    (value.kind === "column" ? equalMeansIdentical(value) : derive.dependsOnValueAlone(value) && !derive.canFail(value))
  );
}

const removeAggregateOfGroupingColumn = defineRule({
  name: "RemoveAggregateOfGroupingColumn",
  ...common,
  identity: "aggregate(R by g, m := max(g), s := sum(DISTINCT g)) = project(aggregate(R by g), g, m := g, s := g)",
  condition: "The aggregate ignores duplicates, and reads only grouping columns.",
  pattern: match.aggregate(),
  worthTrying: (node) => node.op === "aggregate" && node.aggregates.some((call) => call.distinct || isExtreme(call)),
  rewrite(node) {
    const seesOneValue = (call: AggregateCall): boolean =>
      (call.distinct || isExtreme(call)) && !call.filter && followsFrom(node.groupBy, call.argument);
    const items = node.groupBy.length > 0 ? asProjections(node.aggregates.filter(seesOneValue)) : [];
    const aggregates = node.aggregates.filter((call) => !items.some(({ column }) => column === call.column));
    return items.length > 0 && build.extend({ ...node, aggregates }, items);
  },
});

const computeGroupingColumnLate = defineRule({
  name: "ComputeGroupingColumnLate",
  ...common,
  identity: "aggregate(project(R, h := f(g)) by g, h) = project(aggregate(R by g), h := f(g))",
  condition: "f reads only other grouping columns, cannot fail and cannot tell equal values apart. One grouping column stays.",
  pattern: match.aggregate(match.project()),
  rewrite(node) {
    const grouped = build.columnSet(node.groupBy);
    const [projection] = node.inputs;
    const aggregated = derive.columnsOf(plans.scalarsOf(node));
    const computed = projection.items.filter(
      (item) => grouped.has(item.column) && !aggregated.has(item.column) && !plans.passesThrough(item),
    );
    const late = computed.filter(({ value }) => followsFrom(node.groupBy, value));
    const groupBy = node.groupBy.filter(({ id }) => !late.some(({ column }) => column.id === id));
    if (late.length === 0 || groupBy.length === 0) return undefined;
    const early = { ...projection, items: projection.items.filter((item) => !late.includes(item)) };
    return build.extend(build.aggregate(early, groupBy, node.aggregates), late);
  },
});

/** One aggregate of the lower one's input that does the work of both, and how the upper one's result follows from it. */
function throughBoth(
  upper: AggregateCall,
  isGrouped: boolean,
  lower: Aggregate,
  factory: ColumnFactory,
): { call: AggregateCall; value: Scalar } | undefined {
  const { argument, filter, column } = upper;
  if (filter || upper.distinct) return undefined;
  if (isExtreme(upper) && followsFrom(lower.groupBy, argument)) return { call: upper, value: column };
  const part = lower.aggregates.find((call) => scalars.key(call.column) === scalars.key(argument));
  if (!part || part.distinct) return undefined;
  if (isExtreme(upper)) return part.name === upper.name ? { call: { ...part, column }, value: column } : undefined;
  // Of no rows at all, the sum of the counts is NULL and the count is 0.
  if (upper.name !== "sum" || !(part.name === "sum" || (part.name === "count" && isGrouped))) return undefined;
  const total = factory.create(part.name, part.column.type);
  return { call: { ...part, column: total }, value: build.cast(total, { type: column.type }) };
}

const mergeAggregates = defineRule({
  name: "MergeAggregates",
  ...common,
  identity: "aggregate(aggregate(R by g, h, s := sum(x)) by g, sum(s)) = aggregate(R by g, sum(x))",
  condition: "Each upper aggregate is a sum of sums or of counts, or a min or max of the like or of a grouping column.",
  pattern: match.aggregate(match.aggregate()),
  rewrite({ groupBy, aggregates, inputs: [lower] }, { columns }) {
    if (lower.groupBy.length === 0 || !build.columnSet(groupBy).isSubsetOf(build.columnSet(lower.groupBy))) return undefined;
    const merged = aggregates.map((call) => throughBoth(call, groupBy.length > 0, lower, columns));
    if (!merged.every((part) => part !== undefined)) return undefined;
    const calls = merged.map(({ call }) => call);
    const items = merged.map(({ value }, at) => ({ column: aggregates[at].column, value }));
    return build.project(build.aggregate(lower.inputs[0], groupBy, calls), [...groupBy, ...items]);
  },
});

export const aggregateRules = [
  removeAggregateOfSingleRows,
  removeAggregateOfGroupingColumn,
  removeDistinctInAggregate,
  computeGroupingColumnLate,
  mergeAggregates,
];
