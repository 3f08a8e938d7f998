// Takes the predicates that use an outer query's columns out of a subquery, so that they can become a join's condition.
import type { Column, ColumnFactory, ColumnSet, Logical, Projection, Scalar } from "../../toolkit/index.js";
import { build, derive, helpers } from "../../toolkit/index.js";

/** A plan that uses no outer column. Filtering it by the predicates gives the original's rows, perhaps with more columns. */
interface Pulled {
  readonly plan: Logical;
  readonly predicates: readonly Scalar[];
}

export function pullUpCorrelation(plan: Logical, outer: ColumnSet, factory: ColumnFactory): Pulled | undefined {
  if (!derive.outerColumns(plan).overlaps(outer)) return { plan, predicates: [] };
  const split = (predicates: readonly Scalar[]): [Scalar[], Scalar[]] =>
    helpers.partition(predicates, (p) => derive.columnsOf(p).overlaps(outer));
  const isCorrelatedItself = derive.usedColumns(plan).overlaps(outer);
  const first = plan.inputs.length > 0 && pullUpCorrelation(plan.inputs[0] as Logical, outer, factory);
  if (!first) return undefined;
  switch (plan.op) {
    case "filter": {
      const [correlated, local] = split(plan.predicates);
      return { plan: build.filter(first.plan, local), predicates: [...first.predicates, ...correlated] };
    }
    case "project": {
      const tested = derive.columnList(first.plan).filter((column) => derive.columnsOf(first.predicates).has(column));
      return isCorrelatedItself ? undefined : { ...first, plan: build.project(first.plan, [...plan.items, ...tested]) };
    }
    case "aggregate": {
      const keyed = !isCorrelatedItself && plan.groupBy.length > 0 && asGroupKeys(first, factory);
      return keyed
        ? { ...keyed, plan: build.aggregate(keyed.plan, [...plan.groupBy, ...keyed.keys], plan.aggregates) }
        : undefined;
    }
    case "join": {
      const right = plan.inputs[1];
      if (plan.kind !== "inner") {
        const onlyLeftIsCorrelated = plan.kind !== "full" && !isCorrelatedItself && !derive.outerColumns(right).overlaps(outer);
        return onlyLeftIsCorrelated ? { ...first, plan: build.withInputs(plan, [first.plan, right]) } : undefined;
      }
      const second = pullUpCorrelation(right, outer, factory);
      const [correlated, on] = split(plan.on);
      return (
        second && {
          plan: { ...plan, on, inputs: [first.plan, second.plan] },
          predicates: [...first.predicates, ...second.predicates, ...correlated],
        }
      );
    }
    default:
      return undefined;
  }
}

/**
 * Prepares predicates to pass an aggregate. Each must equate something of the plan with something of the outer
 * query, and so pick whole groups once the plan is also grouped by `keys`.
 */
export function asGroupKeys(
  { plan, predicates }: Pulled,
  factory: ColumnFactory,
): (Pulled & { readonly keys: Column[] }) | undefined {
  const keys: Projection[] = [];
  const restated: Scalar[] = [];
  for (const predicate of predicates) {
    if (!derive.refersTo(predicate, plan)) {
      restated.push(predicate);
      continue;
    }
    if (predicate.kind !== "compare" || (predicate.operator !== "=" && predicate.operator !== "is not distinct from"))
      return undefined;
    const [value, other] = derive.refersTo(predicate.args[0], plan) ? predicate.args : predicate.args.toReversed();
    if (derive.refersTo(other, plan) || !derive.columnsOf(value).isSubsetOf(derive.outputColumns(plan)) || derive.canFail(value))
      return undefined;
    const column = value.kind === "column" ? value : factory.create("key", value.type);
    keys.push({ column, value });
    restated.push(build.compare(column, predicate.operator, other));
  }
  return { plan: build.extend(plan, keys), predicates: restated, keys: keys.map((key) => key.column) };
}
