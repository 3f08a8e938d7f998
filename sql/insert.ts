import type { InsertStmt, Node } from "libpg-query";
import {
  type ColumnSchema,
  castTo,
  commonType,
  extend,
  formatType,
  isOpaque,
  literal,
  type Output,
  oneRow,
  output,
  type Scalar,
  type TableSchema,
  values,
} from "../algebra/index.js";
import { fail, unsupported } from "../support/index.js";
import { bodyOf, expect, locationOf, present } from "./ast.js";
import { bindExpression } from "./expressions.js";
import { bindQuery } from "./query.js";
import { checkDistinctNames, findColumn } from "./schema.js";
import { NO_NAMES, nestedScope, type Scope } from "./scope.js";
import { withSharedQueries } from "./with.js";

/** Whether a row leaves a column, given by its position, to its default. */
export type IsDefault = (column: number, row: number) => boolean;

/** Converts a value for storing. Storage applies the column's length and scale. */
export function assignTo({ name, type }: ColumnSchema, value: Scalar): Scalar {
  if (type === "text" || commonType(value.type, type) || isOpaque(type) || isOpaque(value.type)) return castTo(value, { type });
  return fail(
    "datatypeMismatch",
    `column "${name}" is of type ${formatType({ type })}, but the value is of type ${formatType(value)}`,
  );
}

/** An opaque value is kept as text, also if it is written without quotes, as an `oid` or a bit string is. */
export function bindAssigned(column: ColumnSchema, node: Node, scope: Scope): Scalar {
  const { ival, fval, bsval } = (isOpaque(column.type) && bodyOf(node, "A_Const")) || {};
  const text = ival ? String(ival.ival ?? 0) : (fval?.fval ?? bsval?.bsval?.match(/^b(.*)/)?.[1]);
  return text === undefined ? assignTo(column, bindExpression(node, scope)) : literal(text, column.type);
}

/** A query for the new rows, with all the table's columns in their order. It has NULL where a default belongs. */
export function bindInsertedRows(node: InsertStmt, table: TableSchema, scope: Scope): { rows: Output; isDefault: IsDefault } {
  if (node.returningClause || node.withClause) unsupported("INSERT with RETURNING or WITH");
  if (node.onConflictClause && (node.onConflictClause.infer || node.onConflictClause.action !== "ONCONFLICT_NOTHING"))
    unsupported("ON CONFLICT with a target or with DO UPDATE");
  if (node.override === "OVERRIDING_USER_VALUE") unsupported("OVERRIDING USER VALUE");
  const { factory, source } = scope.binder;
  const named = node.cols?.map((column) => {
    const { name, indirection } = expect(column, "ResTarget");
    return indirection ? unsupported("INSERT into a part of a column") : findColumn(table, present(name));
  });
  const targets = named ?? table.columns;
  checkDistinctNames(targets.map((column) => column.name));
  const columns = table.columns.map(({ name, type }) => factory.create(name, type));

  type Row = (Scalar | undefined)[];
  const inTableOrder = <T>(given: readonly T[], bind: (item: T, column: ColumnSchema) => Scalar | undefined): Row => {
    if (given.length > targets.length || (named && given.length < targets.length)) {
      fail("syntaxError", `INSERT has ${given.length} values for ${targets.length} columns`);
    }
    return table.columns.map((column) => {
      const item = given[targets.indexOf(column)];
      const value = item === undefined ? undefined : bind(item, column);
      return value && column.generated
        ? fail("generatedAlways", `column "${column.name}" is generated, and takes no value`)
        : value;
    });
  };
  const padded = (row: Row): Scalar[] => row.map((value, index) => value ?? literal(null, columns[index].type));

  // Each value of a plain VALUES list takes its type from its column, not from the other rows.
  const select = node.selectStmt && expect(node.selectStmt, "SelectStmt");
  if (select?.valuesLists && !(select.sortClause || select.limitCount || select.limitOffset || select.withClause)) {
    const valuesScope = nestedScope(scope, NO_NAMES, "VALUES");
    const bindValue = (item: Node, column: ColumnSchema): Scalar | undefined =>
      "SetToDefault" in item ? undefined : source.at(locationOf(item), () => bindAssigned(column, item, valuesScope));
    const tuples = select.valuesLists.map((list) => inTableOrder(expect(list, "List").items ?? [], bindValue));
    const rows = output(withSharedQueries(values(columns, tuples.map(padded)), scope.binder));
    return { rows, isDefault: (column, row) => !tuples[row][column] };
  }
  const { plan, fields, order } = select ? bindQuery(select, scope) : { plan: oneRow(), fields: [], order: [] };
  const row = inTableOrder(fields, (field, column) => assignTo(column, field.untyped ?? field.value));
  const items = padded(row).map((value, index) => ({ column: columns[index], value }));
  // The order decides which row gets which number from a sequence.
  const rows = output(withSharedQueries(extend(plan, items), scope.binder), columns, order);
  return { rows, isDefault: (column) => !row[column] };
}
