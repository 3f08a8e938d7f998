// Eager aggregation (Yan and Larson, 1995): rows that a join cannot tell apart are merged before it multiplies them.
import type { Aggregate, AggregateCall, AggregateName, ColumnFactory, Join, Logical } from "../toolkit/index.js";
import { build, defineRule, derive, helpers, match, plans, scalars } from "../toolkit/index.js";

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

/** Each sub-join gets aggregates of its own, which multiplies the memo. */
const MAX_JOINED_INPUTS = 8;

function ignoresDuplicates({ name, distinct }: AggregateCall): boolean {
  return distinct || ["min", "max", "bool_and", "bool_or"].includes(name);
}

const purposeOf = ({ name, argument, filter }: AggregateCall): string =>
  `${name}(${scalars.key(argument)};${filter ? scalars.key(filter) : ""})`;

function aggregateSide(node: Aggregate, join: Join, index: number, factory: ColumnFactory): Logical[] {
  const side = join.inputs[index];
  const isOfSide = (call: AggregateCall): boolean =>
    call.name in COMBINERS &&
    !call.distinct &&
    derive.columnsOf(call.filter ? [call.argument, call.filter] : call.argument).isSubsetOf(derive.outputColumns(side));
  const [split, others] = helpers.partition(node.aggregates, isOfSide);
  const later = [...join.on, ...plans.scalarsOf({ ...node, aggregates: others })];
  const needed = derive.columnsOf([...later, ...node.groupBy]);
  const keys = derive.columnList(side).filter((column) => needed.has(column));
  if (
    !others.every(ignoresDuplicates) ||
    !later.every(derive.dependsOnValueAlone) ||
    keys.length === 0 ||
    derive.isKey(keys, side)
  )
    return [];

  const partials = split.map((call) => ({
    ...call,
    column: factory.createOnce(side, purposeOf(call), call.column.name, call.column.type),
  }));
  const finals = split.map(({ column, name }, at) => ({ column, name: COMBINERS[name] ?? name, argument: partials[at].column }));
  const reduced = build.withInputs(join, (join.inputs as readonly Logical[]).with(index, build.aggregate(side, keys, partials)));
  return [build.aggregate(reduced, node.groupBy, [...finals, ...others])];
}

const joinedInputs = derive.property<readonly Logical[]>((node, inputs) =>
  node.op === "join" && node.kind === "inner" ? inputs.flat() : [node],
);

export const pushAggregateBelowJoin = defineRule({
  name: "PushAggregateBelowJoin",
  family: "aggregation",
  identity:
    "sum(r.x) over R JOIN S = sum(partial) over aggregate(R by its join and grouping columns, partial := sum(r.x)) JOIN S",
  condition: "Aggregates that use S ignore duplicates, as min does. It is tried on joins of up to 8 inputs that multiply rows.",
  asIs: true,
  pattern: match.aggregate(match.join("inner")),
  worthTrying(node, { estimates }) {
    const [input] = node.inputs as readonly Logical[];
    if ((input.op === "group" ? input.definition : input).inputs.length > MAX_JOINED_INPUTS) return false;
    const inputs = joinedInputs(input);
    return (
      inputs.length <= MAX_JOINED_INPUTS &&
      estimates.rows(input) > inputs.reduce((sum, joined) => sum + estimates.rows(joined), 0)
    );
  },
  rewrite: (node, { columns }) =>
    !plans.scalarsOf(node).some(derive.canFail) && [0, 1].flatMap((side) => aggregateSide(node, node.inputs[0], side, columns)),
});
