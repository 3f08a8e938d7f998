// GROUP BY: which expressions keep a meaning once rows have been merged.

import {
  type Column,
  ColumnSet,
  columnList,
  columnsOf,
  extend,
  formatColumn,
  type Logical,
  mapArgs,
  mapScalars,
  rewritePlan,
  type Scalar,
  typed,
} from "../algebra/index.js";
import { fail } from "../support/index.js";
import { ComputedColumns } from "./computed-columns.js";
import { type GroupingSets, groupBySets } from "./grouping-sets.js";
import type { Scope } from "./scope.js";
import type { SelectState } from "./select-state.js";

export interface Grouping {
  readonly plan: Logical;
  /** Restates an expression over the input's rows as one over the plan's rows. */
  lift(scalar: Scalar): Scalar;
  /** The same for a result column or a sort key. Only there can a constant be a grouping key. */
  liftWhole(scalar: Scalar): Scalar;
}

export function groupRows(input: Logical, written: GroupingSets, scope: Scope, select: SelectState): Grouping {
  const { factory } = scope.binder;
  const computed = new ComputedColumns(input, factory);
  const sets = written.map((set) => set.map((key) => computed.add(key)));
  const inEverySet = ColumnSet.of(sets[0].filter((key) => sets.every((set) => set.includes(key))));
  const keyFor = (value: Scalar): Column =>
    computed.find(typed(value)) ?? fail("groupingError", "the arguments of GROUPING must be grouping keys of its query");
  const groupings = select.groupings.map(({ column, keys }) => ({ column, keys: keys.map(keyFor) }));

  // Grouping by a table's primary key makes all its columns usable.
  for (const { primaryKey, fields } of scope.relations) {
    if (!primaryKey?.every((column) => inEverySet.has(column))) continue;
    const implied = fields.filter(({ value }) => !computed.find(value)).map(({ value }) => computed.add(value));
    for (const set of sets) set.push(...implied);
  }
  const { plan, padded } = groupBySets(
    extend(input, computed.items),
    [...new Set(sets.flat())],
    sets,
    [...select.aggregates.values()],
    groupings,
    factory,
  );
  const others = columnList(input).filter((column) => !computed.find(column));
  const useKeys = (scalar: Scalar): Scalar => {
    const key = scalar.kind !== "literal" && computed.find(scalar);
    if (key) return padded.get(key.id) ?? key;
    const lifted = mapArgs(scalar, useKeys);
    return lifted.kind === "subquery"
      ? { ...lifted, plan: rewritePlan(lifted.plan, (node) => mapScalars(node, useKeys)) }
      : lifted;
  };
  const lift = (scalar: Scalar): Scalar => {
    const lifted = useKeys(scalar);
    const stray = others.find((column) => columnsOf(lifted).has(column));
    if (!stray) return lifted;
    return scope.binder.source.at(select.mentions.get(stray.id), () =>
      fail("groupingError", `column "${formatColumn(stray)}" must appear in GROUP BY or be used in an aggregate`),
    );
  };
  return { plan, lift, liftWhole: (scalar) => padded.get(computed.find(scalar)?.id ?? -1) ?? lift(scalar) };
}

export function ungroupedRows(plan: Logical): Grouping {
  return { plan, lift: (scalar) => scalar, liftWhole: (scalar) => scalar };
}
