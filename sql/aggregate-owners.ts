// An aggregate, or `grouping()`, belongs to the innermost query whose columns it reads, which may be an outer one.
import { ColumnSet, columnsOfAll, type Scalar } from "../algebra/index.js";
import { fail } from "../support/index.js";
import { enclosingScopes, type Scope } from "./scope.js";
import type { SelectState } from "./select-state.js";

function aggregateColumns({ aggregates, groupings }: SelectState): ColumnSet {
  return ColumnSet.of([...aggregates.values(), ...groupings].map((known) => known.column));
}

/** Whether some of the columns are of this very query, and not of one around it. */
export function supplies({ relations, fields, select }: Scope, reads: ColumnSet): boolean {
  return (
    (select !== undefined && reads.overlaps(aggregateColumns(select))) ||
    [...relations, { fields }].some((names) => names.fields.some(({ value }) => value.kind === "column" && reads.has(value)))
  );
}

/** `operands` are all that the call has: its arguments, its sort keys and its FILTER. */
export function ownerOf(operands: readonly Scalar[], scope: Scope): SelectState {
  const reads = columnsOfAll(operands);
  const { select, clause } = enclosingScopes(scope).find((level) => supplies(level, reads)) ?? scope;
  if (!select) return fail("groupingError", `aggregate functions are not allowed in ${clause}`);
  if (reads.overlaps(aggregateColumns(select))) fail("groupingError", "aggregate function calls cannot be nested");
  if (select.windows.some((window) => reads.has(window.call.column)))
    fail("groupingError", "an aggregate cannot hold a window function");
  if (scope.setCalls?.some(({ column }) => reads.has(column)))
    fail("featureNotSupported", "set-returning functions are not allowed in an aggregate");
  return select;
}
