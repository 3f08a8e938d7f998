// What is known about NULLs: which predicates they fail, and which columns never hold one.

import { flatMap, uniqueBy } from "../../support/index.js";
import { isNotNull } from "../catalog.js";
import { ColumnSet } from "../column-set.js";
import { functionOf } from "../functions/table.js";
import { subexpressionsOf } from "../scalar/rewrite.js";
import type { Scalar } from "../scalar/scalar.js";
import { outputColumns } from "./columns.js";
import { derivedProperty } from "./derive.js";

/** Whether an expression is sure to be NULL when all the given columns are. */
export function isNullWhenNull(scalar: Scalar, columns: ColumnSet): boolean {
  const isNull = (arg: Scalar): boolean => isNullWhenNull(arg, columns);
  switch (scalar.kind) {
    case "column":
      return columns.has(scalar);
    case "literal":
      return scalar.value === null;
    case "compare":
      return scalar.operator !== "is not distinct from" && scalar.args.some(isNull);
    case "call":
      return scalar.args.some(isNull) && !functionOf(scalar).acceptsNull;
    case "cast":
    case "not":
    case "in":
      return isNull(scalar.args[0]);
    case "and":
    case "or":
    case "coalesce":
      return scalar.args.every(isNull);
    case "case":
      return scalar.args.every((arg, index) => (index % 2 === 0 && index < scalar.args.length - 1) || isNull(arg));
    case "is":
    case "parameter":
    case "subquery":
      return false;
  }
}

function cannotBe(truth: boolean, predicate: Scalar, columns: ColumnSet): boolean {
  switch (predicate.kind) {
    case "literal":
      return predicate.value !== truth;
    case "not":
      return cannotBe(!truth, predicate.args[0], columns);
    case "and":
    case "or": {
      const needsAll = truth === (predicate.kind === "and");
      return predicate.args[needsAll ? "some" : "every"]((arg) => cannotBe(truth, arg, columns));
    }
    case "is":
      if (predicate.value === null) return !truth && isNullWhenNull(predicate.args[0], columns);
      return truth && cannotBe(predicate.value, predicate.args[0], columns);
    default:
      return isNullWhenNull(predicate, columns);
  }
}

/** Whether the predicates cannot all be true of a row in which all the given columns are NULL. */
export function rejectsNulls(predicates: readonly Scalar[], columns: ColumnSet): boolean {
  return predicates.some((predicate) => cannotBe(true, predicate, columns));
}

/** The columns that are not NULL in any row that passes the predicates. */
export function nullRejectedColumns(predicates: readonly Scalar[]): ColumnSet {
  const rejectedBy = (predicate: Scalar) =>
    uniqueBy(
      subexpressionsOf(predicate).filter((part) => part.kind === "column"),
      ({ id }) => id,
    ).filter((column) => rejectsNulls([predicate], ColumnSet.of([column])));
  return ColumnSet.of(flatMap(predicates, rejectedBy));
}

/** Whether an expression cannot be NULL, given columns that cannot. */
export function isNeverNull(scalar: Scalar, notNull: ColumnSet): boolean {
  const neverNull = (arg: Scalar): boolean => isNeverNull(arg, notNull);
  switch (scalar.kind) {
    case "column":
      return notNull.has(scalar);
    case "literal":
      return scalar.value !== null;
    case "is":
      return true;
    case "subquery":
      return scalar.mode === "exists";
    case "parameter":
      return false;
    case "call":
      return scalar.args.every(neverNull) && !functionOf(scalar).yieldsNull;
    case "coalesce":
      return scalar.args.some(neverNull);
    case "compare":
      return scalar.operator === "is not distinct from" || scalar.args.every(neverNull);
    default:
      return scalar.args.every(neverNull);
  }
}

/** Columns that hold no NULL in any row of the plan. */
export const notNullColumns = derivedProperty<ColumnSet>((node, inputs) => {
  const [first, second] = inputs;
  const rejectedAmongInputs = (predicates: readonly Scalar[]): ColumnSet =>
    nullRejectedColumns(predicates).intersect(ColumnSet.union(node.inputs.map(outputColumns)));
  switch (node.op) {
    case "scan":
      return ColumnSet.of(node.columns.filter((column) => isNotNull(node.table, column.name)));
    case "values":
      return ColumnSet.of(node.columns.filter((_, at) => node.tuples.every((tuple) => isNeverNull(tuple[at], ColumnSet.empty))));
    case "filter":
      return first.union(rejectedAmongInputs(node.predicates));
    case "project":
      return ColumnSet.of(node.items.filter((item) => isNeverNull(item.value, first)).map((item) => item.column));
    case "join":
    case "apply":
    case "domain-join":
      if (node.kind === "inner") return first.union(second).union(rejectedAmongInputs(node.on));
      if (node.kind === "semi") return first.union(rejectedAmongInputs(node.on).intersect(outputColumns(node)));
      if (node.mark && isNeverNull(node.mark.test, first.union(second))) return first.union(ColumnSet.of([node.mark.column]));
      return node.kind === "full" ? ColumnSet.empty : first;
    case "aggregate": {
      const grouped = node.groupBy.length > 0;
      const calls = node.aggregates.filter(
        (call) =>
          call.name === "count" || (grouped && !call.filter && !call.name.endsWith("_samp") && isNeverNull(call.argument, first)),
      );
      return first.intersect(ColumnSet.of(node.groupBy)).union(ColumnSet.of(calls.map((call) => call.column)));
    }
    case "set-operation":
      return ColumnSet.of(
        node.columns.filter((_, at) => inputs.every((notNull, input) => notNull.has(node.inputColumns[input][at]))),
      );
    case "with":
      return second;
    case "extension":
      return ColumnSet.of(node.definition.notNullColumns?.(node.inputs, node.settings) ?? []);
    case "with-scan":
      return ColumnSet.of(node.columns.filter((_, at) => node.notNull?.some(({ id }) => id === node.sources[at].id)));
    case "domain":
      return ColumnSet.empty;
    case "fetch":
    case "window":
    case "limit":
      return first;
    case "output":
      return first.intersect(outputColumns(node));
  }
});
