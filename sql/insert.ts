import type { InsertStmt, Node } from "libpg-query";
import {
  type ColumnSchema,
  castTo,
  commonType,
  literal,
  type Output,
  oneRow,
  output,
  project,
  type Scalar,
  type TableSchema,
  values,
} from "../algebra/index.js";
import { fail, unsupported } from "../support/index.js";
import { expect, locationOf, present } from "./ast.js";
import { bindExpression } from "./expressions.js";
import { bindQuery } from "./query.js";
import { NO_NAMES, nestedScope, type Scope } from "./scope.js";
import { checkDistinctNames, findColumn } from "./tables.js";
import { withSharedQueries } from "./with.js";

/** Converts a value for storing. Storage applies the column's length and scale. */
export function assignTo({ name, type }: ColumnSchema, value: Scalar): Scalar {
  if (type === "text" || commonType(value.type, type)) return castTo(value, { type });
  return fail("datatypeMismatch", `column "${name}" is of type ${type}, but the value is of type ${value.type}`);
}

function defaultOf(column: ColumnSchema): Scalar {
  if (column.hasUnsupportedDefault) unsupported(`a default that is not a constant, which "${column.name}" has,`);
  return literal(column.default ?? null, column.type);
}

/** A query for the new rows, with all the table's columns in their order. */
export function bindInsertedRows(node: InsertStmt, table: TableSchema, scope: Scope): Output {
  if (node.onConflictClause || node.returningClause || node.withClause) unsupported("INSERT with ON CONFLICT, RETURNING or WITH");
  const { factory, source } = scope.binder;
  const named = node.cols?.map((column) => findColumn(table, present(expect(column, "ResTarget").name)));
  const targets = named ?? table.columns;
  checkDistinctNames(targets.map((column) => column.name));
  const columns = table.columns.map(({ name, type }) => factory.create(name, type));

  const completeRow = <T>(given: readonly T[], bind: (item: T, column: ColumnSchema) => Scalar): Scalar[] => {
    if (given.length > targets.length || (named && given.length < targets.length)) {
      fail("syntaxError", `INSERT has ${given.length} values for ${targets.length} columns`);
    }
    return table.columns.map((column) => {
      const item = given[targets.indexOf(column)];
      return item === undefined ? defaultOf(column) : bind(item, column);
    });
  };

  // Each value of a plain VALUES list takes its type from its column, not from the other rows.
  const select = node.selectStmt && expect(node.selectStmt, "SelectStmt");
  if (select?.valuesLists && !(select.sortClause || select.limitCount || select.limitOffset || select.withClause)) {
    const valuesScope = nestedScope(scope, NO_NAMES, "VALUES");
    const bindValue = (item: Node, column: ColumnSchema): Scalar =>
      "SetToDefault" in item
        ? defaultOf(column)
        : source.at(locationOf(item), () => assignTo(column, bindExpression(item, valuesScope)));
    const tuples = select.valuesLists.map((list) => completeRow(expect(list, "List").items ?? [], bindValue));
    return output(withSharedQueries(values(columns, tuples), scope.binder));
  }
  const { plan, fields } = select ? bindQuery(select, scope) : { plan: oneRow(), fields: [] };
  const row = completeRow(fields, (field, column) => assignTo(column, field.untyped ?? field.value));
  const items = columns.map((column, index) => ({ column, value: row[index] }));
  return output(withSharedQueries(project(plan, items), scope.binder));
}
