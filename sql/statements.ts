// Statements, bound against a schema. Carrying them out is the database's job.

import type { AlterTableStmt, CreateTableAsStmt, DropStmt, Node, ViewStmt } from "libpg-query";
import {
  ColumnFactory,
  fail,
  type IndexSchema,
  type Output,
  output,
  type TableSchema,
  unsupported,
  type Value,
} from "../algebra/index.js";
import { describe, expect, names, present, relationName, unqualified } from "./ast.js";
import { bindInsertedRows } from "./insert.js";
import { bindQuery } from "./query.js";
import { type BoundQuery, findTable, renameFields, rootScope, type Schema, type Scope, type View } from "./scope.js";
import { Source } from "./source.js";
import { bindCreateTable, bindIndex, checkDistinctNames, withConstraint, withOptions } from "./tables.js";
import { withSharedQueries } from "./with.js";

export interface Drop {
  readonly kind: "drop";
  readonly what: "table" | "view" | "index";
  readonly names: readonly string[];
  readonly ifExists?: boolean;
  readonly cascade: boolean;
}

export type Statement =
  | { readonly kind: "query"; readonly query: Output }
  | { readonly kind: "create-table"; readonly table: TableSchema; readonly rows?: Output; readonly ifNotExists?: boolean }
  | { readonly kind: "alter-table"; readonly table: TableSchema }
  | { readonly kind: "create-index"; readonly table: TableSchema; readonly index: IndexSchema; readonly ifNotExists?: boolean }
  | { readonly kind: "create-view"; readonly view: View; readonly replace?: boolean }
  | { readonly kind: "insert"; readonly table: TableSchema; readonly rows: Output }
  | Drop;

/** Binds each statement only when its turn has come, since those before it may change the schema. */
export function forEachStatement(
  sql: string,
  currentSchema: () => Schema,
  run: (statement: Statement) => void,
  parameters?: readonly Value[],
): void {
  const source = new Source(sql);
  for (const { node, location } of source.parse()) {
    const scope = rootScope({
      source,
      schema: currentSchema(),
      factory: new ColumnFactory(),
      dependencies: new Set(),
      shared: [],
      parameters,
      now: Date.now() * 1000,
    });
    source.at(location, () => run(bindStatement(node, scope)));
  }
}

/** Turns the text of one query into a logical plan. */
export function bindSql(sql: string, schema: Schema, parameters?: readonly Value[]): Output {
  const queries: Output[] = [];
  forEachStatement(
    sql,
    () => schema,
    (statement) => {
      if (statement.kind !== "query") fail("wrongObjectType", "expected a query; other statements go to exec");
      if (queries.push(statement.query) > 1) fail("syntaxError", "expected one query, but here starts a second");
    },
    parameters,
  );
  const query = queries[0] ?? fail("syntaxError", "expected a query, but the text is empty");
  const hints = new Source(sql).hints();
  return hints.length > 0 ? { ...query, hints } : query;
}

function toOutput({ plan, fields, order }: BoundQuery, scope: Scope): Output {
  const columns = fields.map(({ name, value }) => ({ ...value, name }));
  return output(withSharedQueries(plan, scope.binder), columns, order);
}

function bindStatement(node: Node, scope: Scope): Statement {
  const { schema } = scope.binder;
  if ("SelectStmt" in node) return { kind: "query", query: toOutput(bindQuery(node.SelectStmt, scope), scope) };
  if ("CreateStmt" in node)
    return { kind: "create-table", table: bindCreateTable(node.CreateStmt, scope), ifNotExists: node.CreateStmt.if_not_exists };
  if ("CreateTableAsStmt" in node) return bindCreateTableAs(node.CreateTableAsStmt, scope);
  if ("AlterTableStmt" in node) return { kind: "alter-table", table: bindAlterTable(node.AlterTableStmt, scope) };
  if ("ViewStmt" in node) return { kind: "create-view", view: bindView(node.ViewStmt, scope), replace: node.ViewStmt.replace };
  if ("DropStmt" in node) return bindDrop(node.DropStmt);
  if ("IndexStmt" in node) {
    const table = findTable(schema, relationName(present(node.IndexStmt.relation)));
    return { kind: "create-index", table, index: bindIndex(node.IndexStmt, table), ifNotExists: node.IndexStmt.if_not_exists };
  }
  if ("InsertStmt" in node) {
    const table = findTable(schema, relationName(present(node.InsertStmt.relation)));
    return { kind: "insert", table, rows: bindInsertedRows(node.InsertStmt, table, scope) };
  }
  return unsupported(describe(node));
}

function bindStoredQuery(node: Node | undefined, columnNames: readonly string[], owner: string, scope: Scope): Output {
  const query = bindQuery(expect(node, "SelectStmt"), scope);
  const fields = renameFields(query.fields, columnNames, owner);
  checkDistinctNames(fields.map((field) => field.name));
  return toOutput({ ...query, fields }, scope);
}

function bindCreateTableAs({ into, query, objtype, if_not_exists }: CreateTableAsStmt, scope: Scope): Statement {
  if (objtype !== "OBJECT_TABLE") unsupported("a materialized view");
  const name = relationName(present(into?.rel));
  const rows = bindStoredQuery(query, names(into?.colNames), name, scope);
  const table = {
    name,
    columns: rows.columns.map(({ name: column, type, paddedLength }) => ({
      name: column,
      type,
      ...(paddedLength && { length: paddedLength, padded: true }),
    })),
  };
  return { kind: "create-table", table, rows: into?.skipData ? undefined : rows, ifNotExists: if_not_exists };
}

function bindAlterTable({ relation, cmds = [] }: AlterTableStmt, scope: Scope): TableSchema {
  const commands = cmds.map((command) => expect(command, "AlterTableCmd"));
  if (commands.some(({ subtype }) => subtype !== "AT_AddConstraint" && subtype !== "AT_SetRelOptions"))
    unsupported("ALTER TABLE other than ADD CONSTRAINT and SET");
  const table = findTable(scope.binder.schema, relationName(present(relation)));
  return commands.reduce(
    (altered, { subtype, def }) =>
      subtype === "AT_AddConstraint"
        ? withConstraint(altered, expect(def, "Constraint"), scope)
        : withOptions(altered, expect(def, "List").items),
    table,
  );
}

function bindView({ view, aliases, query }: ViewStmt, scope: Scope): View {
  const { source, dependencies } = scope.binder;
  const name = relationName(present(view));
  const columnNames = bindStoredQuery(query, names(aliases), name, scope).columns.map((column) => column.name);
  if (dependencies.has(name)) fail("invalidTableDefinition", `view "${name}" would depend on itself`);
  return { name, columnNames, query: expect(query, "SelectStmt"), source, dependencies: [...dependencies] };
}

function bindDrop({ removeType = "OBJECT_TABLE", objects = [], missing_ok, behavior }: DropStmt): Drop {
  const what = removeType.replace("OBJECT_", "").toLowerCase();
  if (what !== "table" && what !== "view" && what !== "index") return unsupported(`DROP ${what.toUpperCase()}`);
  const dropped = objects.map((object) => unqualified(expect(object, "List").items));
  return { kind: "drop", what, names: dropped, ifExists: missing_ok, cascade: behavior === "DROP_CASCADE" };
}
