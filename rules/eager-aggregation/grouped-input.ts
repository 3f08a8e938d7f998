// Groups one input of a join, and finishes the aggregates above the join.
import type { AggregateCall, Column, ColumnFactory, ColumnSet, Join, Logical, Scalar } from "../../toolkit/index.js";
import { build, derive, helpers, joins, plans, scalars } from "../../toolkit/index.js";
import { COMBINERS, ignoresDuplicates, weighted } from "../partial-aggregation.js";
import { argumentsOf, expressionsOf, type GroupedJoin } from "./grouped-join.js";

/** An input of a join, with the rows merged that nothing above can tell apart. */
export interface GroupedInput {
  readonly original: Logical;
  readonly plan: Logical;
  /** For each aggregate that reads only this input, the column with its partial result. */
  readonly partials: ReadonlyMap<AggregateCall, Column>;
  /** How many of the original's rows a row of the join stands for, if any other aggregate needs to know. */
  readonly count?: Scalar;
}

const [ONE, ZERO] = [1, 0].map((value) => build.literal(value, "bigint"));
const TRUE = build.literal(true);

/** Whether an expression has the same value for all the rows of a group. It has not if it tells 1.0 from 1.00. */
function isAlikeInGroups(scalar: Scalar, grouped: ColumnSet): boolean {
  const hideOthers = (part: Scalar): Scalar =>
    part.kind === "column" && !grouped.has(part) ? build.literal(null, part.type) : part;
  return derive.dependsOnValueAlone(scalars.map(scalar, hideOthers));
}

/** Undefined if the input cannot be grouped, or has no two rows in a group. */
export function groupInput(above: GroupedJoin, join: Join, index: number, factory: ColumnFactory): GroupedInput | undefined {
  if (index === 1 && (!joins.keepsRightColumns(join.kind) || join.kind === "single")) return undefined;
  const original = join.inputs[index];
  const own = derive.outputColumns(original);
  const isPadded = join.kind === "full" || (join.kind === "left" && index === 1);
  // Below the join, an expression also meets the rows that have no match, and misses the padded ones.
  const canMove = (parts: readonly Scalar[], ignoresPadding: () => boolean): boolean => {
    const read = derive.columnsOf(parts);
    return !read.isEmpty && read.isSubsetOf(own) && !parts.some(derive.canFail) && (!isPadded || ignoresPadding());
  };
  const [split, calls] = helpers.partition(above.calls, (call) => {
    const skipsNulls = (): boolean =>
      derive.isNullWhenNull(call.argument, own) || derive.rejectsNulls(call.filter ? [call.filter] : [], own);
    return call.name in COMBINERS && !call.distinct && canMove(argumentsOf(call), skipsNulls);
  });
  const [moved, groupBy] = helpers.partition(above.groupBy, ({ value }) =>
    canMove([value], () => derive.isNullWhenNull(value, own)),
  );

  const later = expressionsOf({ ...above, groupBy, calls }, join);
  const needed = derive.columnsOf(later);
  const keys = [...moved.map(({ column }) => column), ...derive.columnList(original).filter((column) => needed.has(column))];
  const input = build.extend(original, moved);
  if (!later.every((scalar) => isAlikeInGroups(scalar, own)) || derive.isKey(keys, input)) return undefined;

  const partialOf = (call: Omit<AggregateCall, "column">, { name, type }: Pick<Column, "name" | "type">): AggregateCall => {
    const purpose = `${call.name}(${scalars.key(call.argument)};${call.filter ? scalars.key(call.filter) : ""})`;
    return { ...call, column: factory.createOnce(original, purpose, name, type) };
  };
  const partials = split.map((call) => partialOf(call, call.column));
  const needsCount = keys.length === 0 || !calls.every(ignoresDuplicates);
  const counts = needsCount ? [partialOf({ name: "count", argument: TRUE }, { name: "count", type: "bigint" })] : [];
  const groups = build.aggregate(
    input,
    keys,
    helpers.uniqueBy([...partials, ...counts], ({ column }) => column.id),
  );
  const count = counts.at(0)?.column;
  return {
    original,
    // Grouping by nothing makes a row out of an empty input.
    plan: count && keys.length === 0 ? build.filter(groups, [build.compare(count, ">", ZERO)]) : groups,
    partials: new Map(split.map((call, at) => [call, partials[at].column])),
    count: count && isPadded ? build.coalesce([count, ONE]) : count,
  };
}

/** One aggregate over a join of grouped inputs. Each row counts as often as the inputs that it is not a part of say. */
function finalCall(call: AggregateCall, inputs: readonly GroupedInput[]): AggregateCall | undefined {
  const counts = inputs.flatMap(({ partials, count }) => (count && !partials.has(call) ? [count] : []));
  const [partial] = inputs.flatMap(({ partials }) => partials.get(call) ?? []);
  if (partial) return weighted({ column: call.column, name: COMBINERS[call.name] ?? call.name, argument: partial }, counts);
  const final = weighted(call, counts);
  return final && inputs.every(({ original }) => isAlikeInGroups(final.argument, derive.outputColumns(original)))
    ? final
    : undefined;
}

/** The whole aggregate, over a join that has the plans of the grouped `inputs`. Undefined if some call cannot do with those. */
export function regrouped(
  { groupBy, calls, filters }: GroupedJoin,
  join: Join,
  inputs: readonly GroupedInput[],
): Logical | undefined {
  const finals = calls.map((call) => finalCall(call, inputs));
  if (!finals.every((call) => call !== undefined)) return undefined;
  const computed = groupBy.filter((item) => !plans.passesThrough(item) && !derive.outputColumns(join).has(item.column));
  const keys = groupBy.map(({ column }) => column);
  return build.aggregate(build.extend(filters.reduce<Logical>(build.filter, join), computed), keys, finals);
}
