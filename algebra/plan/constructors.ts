// Small constructors for rules, tests and the binder. Those that would do nothing return their input.

import { uniqueBy } from "../../support/index.js";
import type { TableSchema } from "../catalog.js";
import { type AggregateName, resolveAggregate } from "../functions/aggregates.js";
import { columnList, outputColumns } from "../properties/columns.js";
import type { ColumnFactory } from "../scalar/column-factory.js";
import { declarationOf, declaredAs, isPadded } from "../scalar/declarations.js";
import { type Column, flattenConjuncts, literal, type Scalar } from "../scalar/scalar.js";
import type {
  Aggregate,
  AggregateCall,
  Apply,
  Join,
  JoinKind,
  Logical,
  Mark,
  Project,
  Projection,
  Scan,
  SetOperation,
  Values,
  Window,
} from "./logical.js";
import type { Order } from "./order.js";

export function scan(table: TableSchema, factory: ColumnFactory, alias = table.name): Scan {
  const columns = table.columns.map((column) => declaredAs(column, factory.create(column.name, column.type, alias)));
  return { op: "scan", inputs: [], table, alias, columns };
}

export function values(columns: readonly Column[], tuples: Values["tuples"]): Values {
  return { op: "values", inputs: [], columns, tuples };
}

/** What a SELECT without FROM reads. */
export function oneRow(): Values {
  return values([], [[]]);
}

/** No rows, with the columns of the given plan. */
export function emptyLike(plan: Logical): Values {
  return values(columnList(plan), []);
}

export function filter(input: Logical, predicates: readonly Scalar[]): Logical {
  const conjuncts = flattenConjuncts(predicates);
  return conjuncts.length === 0 ? input : { op: "filter", inputs: [input], predicates: conjuncts };
}

export function passesThrough({ column, value }: Projection): boolean {
  return value.kind === "column" && value.id === column.id;
}

/** A bare column passes through. */
export function project(input: Logical, items: readonly (Projection | Column)[]): Project {
  const projections = items.map((item) => ("value" in item ? item : { column: item, value: item }));
  return { op: "project", inputs: [input], items: uniqueBy(projections, (item) => item.column.id) };
}

/** Adds columns to those of the input. */
export function extend(input: Logical, items: readonly Projection[]): Logical {
  const computed = items.filter((item) => !passesThrough(item));
  return computed.length === 0 ? input : project(input, [...columnList(input), ...computed]);
}

/** The plan without whatever columns it has beyond those of the plan that it replaces. */
export function withColumnsOf(original: Logical, plan: Logical): Logical {
  return outputColumns(plan).equals(outputColumns(original)) ? plan : project(plan, columnList(original));
}

/** What a projection computes, by the id of the column that receives it. */
export function definitionsIn({ items }: Project): Map<number, Scalar> {
  return new Map(items.map(({ column, value }) => [column.id, value]));
}

/** Adds the given columns, all NULL, as an outer join does to a row without a match. */
export function padWithNulls(input: Logical, columns: readonly Column[]): Logical {
  return extend(
    input,
    columns.map((column) => ({ column, value: literal(null, column.type) })),
  );
}

export function join(kind: JoinKind, left: Logical, right: Logical, on: readonly Scalar[], mark?: Mark): Join {
  return { op: "join", inputs: [left, right], kind, on: flattenConjuncts(on), mark };
}

export function apply(kind: JoinKind, left: Logical, right: Logical, on: readonly Scalar[], mark?: Mark): Apply {
  return { op: "apply", inputs: [left, right], kind, on: flattenConjuncts(on), mark };
}

export function aggregate(input: Logical, groupBy: readonly Column[], aggregates: readonly AggregateCall[]): Aggregate {
  return { op: "aggregate", inputs: [input], groupBy: uniqueBy(groupBy, (column) => column.id), aggregates };
}

export function aggregateCall(name: AggregateName, argument: Scalar, factory: Pick<ColumnFactory, "create">): AggregateCall {
  const column = factory.create(name, resolveAggregate(name, argument.type).result);
  const keepsPadding = (name === "min" || name === "max") && isPadded(argument);
  return { column: keepsPadding ? declaredAs(declarationOf(argument), column) : column, name, argument };
}

export function distinct(input: Logical, columns: readonly Column[] = columnList(input)): Logical {
  // Grouping by nothing would make a row out of an empty input.
  return columns.length === 0 ? limit(project(input, []), 1) : aggregate(input, columns, []);
}

export function limit(input: Logical, count: number | undefined, order: Order = [], offset = 0): Logical {
  return count === undefined && offset === 0 ? input : { op: "limit", inputs: [input], order, offset, count };
}

export function numberRows(input: Logical, partitionBy: readonly Column[], order: Order, factory: ColumnFactory): Window {
  return {
    op: "window",
    inputs: [input],
    partitionBy,
    order,
    call: { name: "row_number", args: [], column: factory.create("row_number", "bigint") },
  };
}

export function setOperation(
  kind: SetOperation["kind"],
  inputs: readonly Logical[],
  inputColumns: SetOperation["inputColumns"],
  columns: readonly Column[],
): SetOperation {
  return { op: "set-operation", inputs, kind, columns, inputColumns };
}

export function output(
  input: Logical,
  columns: readonly Column[] = columnList(input),
  order: Order = [],
): Logical & { op: "output" } {
  return { op: "output", inputs: [input], columns, order };
}
