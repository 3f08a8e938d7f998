// Two parts of a query may compute the same rows under other column ids, and have kept different columns of them.
import type { Column, Logical, Scalar } from "../../toolkit/index.js";
import { build, derive, helpers, plans, scalars } from "../../toolkit/index.js";

/** One plan that does for two. It has all the first's columns. Each of the second's is there too, or has a twin that is. */
export interface Merged {
  readonly plan: Logical;
  /** By the id of a column of the second plan, the first's column that holds the same. */
  readonly twins: ReadonlyMap<number, Column>;
}

/** Plans are compared by recursion, and derived tables that are worth it are far shallower than this. */
const MAX_DEPTH = 50;

/** Undefined unless the plans are sure to yield the same rows. */
export function mergeSameRows(firstPlan: Logical, secondPlan: Logical): Merged | undefined {
  const twins = new Map<number, Column>();
  const translate = (scalar: Scalar): Scalar => build.substitute(scalar, twins);
  const keyOf = (scalar: Scalar): string => scalars.key(translate(scalar));
  const areSame = (first: readonly Scalar[], second: readonly Scalar[]): boolean =>
    first.length === second.length && first.map(scalars.key).sort().join() === second.map(keyOf).sort().join();

  /** The first's items, and those of the second that mean something else. */
  function united<T extends { column: Column }>(first: readonly T[], second: readonly T[], meaning: (item: T) => string): T[] {
    const known = new Map(first.map((item) => [meaning(item), item.column]));
    const added = second.filter((item) => {
      const twin = known.get(meaning(item));
      if (twin && twin.id !== item.column.id) twins.set(item.column.id, twin);
      return !twin;
    });
    return [...first, ...added];
  }

  function mergeNodes(first: Logical, second: Logical, inputs: readonly Logical[]): Logical | false {
    if (first.op === "scan" && second.op === "scan") {
      if (first.table.name !== second.table.name || first.rowId || second.rowId) return false;
      const [own, other] = [first, second].map(({ columns }) => columns.map((column) => ({ column })));
      return { ...first, columns: united(own, other, ({ column }) => column.name).map(({ column }) => column) };
    }
    if (first.op === "with-scan" && second.op === "with-scan" && first.id === second.id) {
      const [own, other] = [first, second].map((scan) =>
        scan.columns.map((column, at) => ({ column, source: scan.sources[at] })),
      );
      const all = united(own, other, ({ source }) => scalars.key(source));
      return { ...first, columns: all.map(({ column }) => column), sources: all.map(({ source }) => source) };
    }
    if (first.op === "filter" && second.op === "filter")
      return areSame(first.predicates, second.predicates) && build.withInputs(first, inputs);
    if (first.op === "join" && second.op === "join")
      return first.kind === second.kind && !first.mark && areSame(first.on, second.on) && build.withInputs(first, inputs);
    if (first.op === "project" && second.op === "project") {
      const items = second.items.map(({ column, value }) => ({ column, value: translate(value) }));
      // A column that passes through is its twin from now on, so that has to pass as well.
      const own = [...first.items, ...derive.columnList(inputs[0]).map((column) => ({ column, value: column }))];
      const computed = items.filter((_, at) => !plans.passesThrough(second.items[at]));
      return build.project(
        inputs[0],
        united(own, computed, ({ value }) => scalars.key(value)),
      );
    }
    if (first.op === "aggregate" && second.op === "aggregate" && areSame(first.groupBy, second.groupBy)) {
      const calls = plans.mapScalars(second, translate).aggregates;
      const all = united(first.aggregates, calls, ({ name, distinct, argument, filter }) =>
        [name, Boolean(distinct), scalars.key(argument), filter && scalars.key(filter)].join(),
      );
      return build.aggregate(inputs[0], first.groupBy, all);
    }
    return false;
  }

  function merge(first: Logical, second: Logical, depth: number): Logical | false {
    if (first.op !== second.op || first.inputs.length !== second.inputs.length || depth > MAX_DEPTH) return false;
    const expressions = helpers.flatMap([first, second], plans.scalarsOf);
    if (expressions.some((scalar) => derive.isVolatile(scalar) || scalars.hasSubquery(scalar))) return false;
    const inputs = first.inputs.map((input, at) => merge(input, second.inputs[at], depth + 1));
    return inputs.every((input) => input !== false) && mergeNodes(first, second, inputs);
  }

  const plan = merge(firstPlan, secondPlan, 0);
  return plan ? { plan, twins } : undefined;
}
