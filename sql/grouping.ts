// GROUP BY: which expressions keep a meaning once rows have been merged.
import {
  aggregate,
  ColumnSet,
  columnList,
  columnsOf,
  extend,
  fail,
  formatColumn,
  type Logical,
  mapArgs,
  mapScalars,
  rewritePlan,
  type Scalar,
} from "../algebra/index.js";
import { ComputedColumns } from "./computed-columns.js";
import type { Scope } from "./scope.js";
import type { SelectState } from "./select-state.js";

export interface Grouping {
  readonly plan: Logical;
  /** Restates an expression over the input's rows as one over the plan's rows. */
  lift(scalar: Scalar): Scalar;
}

export function groupRows(input: Logical, keys: readonly Scalar[], scope: Scope, select: SelectState): Grouping {
  const computed = new ComputedColumns(input, scope.binder.factory);
  const groupBy = keys.map((key) => computed.add(key));
  const written = ColumnSet.of(groupBy);
  // Grouping by a table's primary key makes all its columns usable.
  for (const { primaryKey, fields } of scope.relations) {
    if (primaryKey?.every((column) => written.has(column))) groupBy.push(...fields.map(({ value }) => computed.add(value)));
  }
  const ungrouped = columnList(input).filter((column) => !computed.find(column));
  const useKeys = (scalar: Scalar): Scalar => {
    const key = scalar.kind !== "literal" && computed.find(scalar);
    if (key) return key;
    const lifted = mapArgs(scalar, useKeys);
    return lifted.kind === "subquery"
      ? { ...lifted, plan: rewritePlan(lifted.plan, (node) => mapScalars(node, useKeys)) }
      : lifted;
  };
  return {
    plan: aggregate(extend(input, computed.items), groupBy, [...select.aggregates.values()]),
    lift(scalar) {
      const lifted = useKeys(scalar);
      const stray = ungrouped.find((column) => columnsOf(lifted).has(column));
      if (!stray) return lifted;
      return scope.binder.source.at(select.mentions.get(stray.id), () =>
        fail("groupingError", `column "${formatColumn(stray)}" must appear in GROUP BY or be used in an aggregate`),
      );
    },
  };
}
