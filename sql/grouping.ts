// GROUP BY: which expressions keep a meaning once rows have been merged.

import {
  type Column,
  ColumnSet,
  cast,
  columnList,
  columnsOf,
  extend,
  formatColumn,
  isVarchar,
  isVolatile,
  type Logical,
  mapArgs,
  mapScalars,
  outputColumns,
  rewritePlan,
  type Scalar,
  typed,
} from "../algebra/index.js";
import { fail, flatten } from "../support/index.js";
import { present } from "./ast.js";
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

/** Each key is an object of its own in `written`. Two that are spelled alike are still two, if they are different result columns. */
export function groupRows(input: Logical, written: GroupingSets, scope: Scope, select: SelectState): Grouping {
  const { binder, spellings } = scope;
  const computed = new ComputedColumns(input, binder.factory);
  const keys = new Map(
    [...new Set(flatten(written))].map((key) => [key, spellings ? computed.addApart(key, "key") : computed.add(key)]),
  );
  const sets = written.map((set) => set.map((key) => present(keys.get(key))));
  const bySpelling = new Map([...keys].toReversed().map(([key, column]) => [spellings?.of(key), column]));
  bySpelling.delete(undefined);
  const spelledLike = (value: Scalar): Column | undefined => bySpelling.get(spellings?.of(value));
  const keyFor = (value: Scalar): Column =>
    spelledLike(value) ??
    computed.find(typed(value)) ??
    fail("groupingError", "the arguments of GROUPING must be grouping keys of its query");
  const groupings = select.groupings.map(({ column, keys }) => ({ column, keys: keys.map(keyFor) }));

  // Grouping by a table's primary key makes all its columns usable.
  const inEverySet = ColumnSet.of(sets[0].filter((key) => sets.every((set) => set.includes(key))));
  for (const { primaryKey, fields } of scope.relations) {
    if (!primaryKey?.every((column) => inEverySet.has(column))) continue;
    const implied = fields.filter(({ value }) => !computed.find(value)).map(({ value }) => computed.add(value));
    for (const set of sets) set.push(...implied);
  }
  const { plan, padded } = groupBySets(
    extend(input, computed.items),
    [...new Set(flatten(sets))],
    sets,
    [...select.aggregates.values()],
    groupings,
    binder.factory,
  );
  const inResult = (key: Column): Column => padded.get(key.id) ?? key;
  const others = outputColumns(input).minus(ColumnSet.of(computed.items.map(({ column }) => column)));
  const strayIn = (scalar: Scalar): Column | undefined => {
    const strays = columnsOf(scalar).intersect(others);
    return strays.isEmpty ? undefined : columnList(input).find((column) => strays.has(column));
  };
  const useKeys = (scalar: Scalar): Scalar => {
    const isConstant = spellings ? columnsOf(scalar).isEmpty && !isVolatile(scalar) : scalar.kind === "literal";
    if (isConstant) return scalar;
    const equal = computed.find(scalar);
    const key = equal && (spellings && scalar.kind !== "column" ? spelledLike(scalar) : equal);
    if (key) return inResult(key);
    const lifted = mapArgs(scalar, (arg) => {
      // Functions take text, so their `varchar` operand is a key that was written as a cast.
      const asText = spellings && scalar.kind !== "cast" && isVarchar(arg) && computed.find(cast(arg, { type: "text" }));
      return asText ? inResult(asText) : useKeys(arg);
    });
    if (lifted.kind === "subquery") return { ...lifted, plan: rewritePlan(lifted.plan, (node) => mapScalars(node, useKeys)) };
    // A key that is spelled otherwise will do where nothing else would.
    return equal && strayIn(lifted) ? inResult(equal) : lifted;
  };
  const lift = (scalar: Scalar): Scalar => {
    const lifted = useKeys(scalar);
    const stray = strayIn(lifted);
    if (!stray) return lifted;
    return binder.source.at(select.mentions.get(stray.id), () =>
      fail("groupingError", `column "${formatColumn(stray)}" must appear in GROUP BY or be used in an aggregate`),
    );
  };
  return { plan, lift, liftWhole: (scalar) => padded.get(keys.get(scalar)?.id ?? -1) ?? lift(scalar) };
}

export function ungroupedRows(plan: Logical): Grouping {
  return { plan, lift: (scalar) => scalar, liftWhole: (scalar) => scalar };
}
