// Eager aggregation (Yan and Larson, 1995): rows that a join cannot tell apart are merged before it multiplies them.
import {
  type Aggregate,
  type AggregateCall,
  type AggregateName,
  aggregate,
  aggregateKey,
  type ColumnFactory,
  ColumnSet,
  canFail,
  columnList,
  columnsOfAll,
  dependsOnValueAlone,
  derivedProperty,
  isKey,
  type Join,
  type Logical,
  outputColumns,
  scalarsOf,
  TRUE,
  withInputs,
} from "../algebra/index.js";
import { defineRule, match } from "../memo/index.js";
import { partition, sum } from "../support/index.js";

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

function aggregateSide(node: Aggregate, join: Join, index: number, factory: ColumnFactory): Logical[] {
  const side = join.inputs[index];
  const isOfSide = (call: AggregateCall): boolean =>
    call.name in COMBINERS &&
    !call.distinct &&
    columnsOfAll([call.argument, call.filter ?? TRUE]).isSubsetOf(outputColumns(side));
  const [split, others] = partition(node.aggregates, isOfSide);
  const later = [...join.on, ...scalarsOf({ ...node, aggregates: others })];
  const needed = columnsOfAll([...later, ...node.groupBy]);
  const keys = columnList(side).filter((column) => needed.has(column));
  if (
    !others.every(ignoresDuplicates) ||
    !later.every(dependsOnValueAlone) ||
    keys.length === 0 ||
    isKey(ColumnSet.of(keys), side)
  )
    return [];

  const partials = split.map((call) => ({
    ...call,
    column: factory.createOnce(side, aggregateKey(call), call.column.name, call.column.type),
  }));
  const finals = split.map(({ column, name }, at) => ({ column, name: COMBINERS[name] ?? name, argument: partials[at].column }));
  const reduced = withInputs(join, (join.inputs as readonly Logical[]).with(index, aggregate(side, keys, partials)));
  return [aggregate(reduced, node.groupBy, [...finals, ...others])];
}

const joinedInputs = derivedProperty<readonly Logical[]>((node, inputs) =>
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
    return inputs.length <= MAX_JOINED_INPUTS && estimates.rows(input) > sum(inputs.map((joined) => estimates.rows(joined)));
  },
  rewrite: (node, { columns }) =>
    !scalarsOf(node).some(canFail) && [0, 1].flatMap((side) => aggregateSide(node, node.inputs[0], side, columns)),
});
