// Statements, bound against a schema. Carrying them out is the database's job.

import type { AlterTableStmt, CreateTableAsStmt, DropStmt, Node, ViewStmt } from "libpg-query";
import { ColumnFactory, type IndexSchema, type Output, output, type TableSchema, type Value } from "../algebra/index.js";
import { CascadesError, fail, isUnsupported, messageOf, unsupported } from "../support/index.js";
import { describe, expect, names, present } from "./ast.js";
import { isMeaningless, isMeaninglessChange } from "./dumps.js";
import { bindInsertedRows } from "./insert.js";
import { refuseOpaqueUses } from "./opaque-values.js";
import { withSettledParameters } from "./parameters.js";
import { bindQuery } from "./query.js";
import { newRelation, relationName } from "./relation-names.js";
import { findTable, type Schema, type View } from "./schema.js";
import { type Binder, type BoundQuery, renameFields, rootScope, type Scope } from "./scope.js";
import { Source } from "./source.js";
import { alterTable, bindCreateTable, bindIndex, checkDistinctNames } from "./tables.js";
import { withSharedQueries } from "./with.js";

export interface Drop {
  readonly kind: "drop";
  readonly what: "table" | "view" | "index";
  readonly names: readonly string[];
  readonly ifExists?: boolean;
  readonly cascade: boolean;
}

export type Statement =
  | { readonly kind: "nothing" }
  | { readonly kind: "query"; readonly query: Output }
  | { readonly kind: "create-table"; readonly table: TableSchema; readonly rows?: Output; readonly ifNotExists?: boolean }
  | { readonly kind: "alter-table"; readonly table: TableSchema }
  | { readonly kind: "create-index"; readonly table: TableSchema; readonly index: IndexSchema; readonly ifNotExists?: boolean }
  | { readonly kind: "create-view"; readonly view: View; readonly replace?: boolean }
  | { readonly kind: "insert"; readonly table: TableSchema; readonly rows: Output }
  | Drop;

/**
 * Binds each statement only when its turn has come, since those before it may change the schema. With `onSkip`, one that is
 * not supported is passed over, unless it would change rows.
 */
export function forEachStatement(
  sql: string,
  currentSchema: () => Schema,
  run: (statement: Statement) => void,
  options: Pick<Binder, "parameters" | "parameterTypes" | "onSkip"> = {},
): void {
  const source = new Source(sql);
  /** Whether a table or a view was, so that what refers to it has to be too. */
  let hasSkipped = false;
  for (const { node, location, text } of source.parse()) {
    const scope = rootScope({
      ...options,
      source,
      schema: currentSchema(),
      factory: new ColumnFactory(),
      dependencies: new Set(),
      shared: [],
      scans: [],
      now: Date.now() * 1000,
    });
    try {
      source.at(location, () => {
        run(isMeaningless(node) ? { kind: "nothing" } : bindStatement(node, scope, text));
      });
    } catch (error) {
      const needsSkipped = error instanceof CascadesError && error.condition === "undefinedTable" && hasSkipped;
      if (
        !options.onSkip ||
        !(isUnsupported(error) || needsSkipped) ||
        /INSERT|UPDATE|DELETE|MERGE|TRUNCATE|COPY|TRANSACTION|ROLLBACK/.test(describe(node))
      )
        throw error;
      hasSkipped ||= "ViewStmt" in node || "CreateStmt" in node || "CreateTableAsStmt" in node;
      options.onSkip(`skipped a statement: ${messageOf(error)}`);
    }
  }
}

/** Turns the text of one query into a logical plan. */
export function bindSql(sql: string, schema: Schema, parameters?: readonly Value[]): Output {
  return withSettledParameters((parameterTypes) => bindOnlyQuery(sql, schema, { parameters, parameterTypes }));
}

function bindOnlyQuery(sql: string, schema: Schema, options: Pick<Binder, "parameters" | "parameterTypes">): Output {
  const queries: Output[] = [];
  forEachStatement(
    sql,
    () => schema,
    (statement) => {
      if (statement.kind !== "query") fail("wrongObjectType", "expected a query; other statements go to exec");
      if (queries.push(statement.query) > 1) fail("syntaxError", "expected one query, but here starts a second");
    },
    options,
  );
  const query = queries[0] ?? fail("syntaxError", "expected a query, but the text is empty");
  const hints = new Source(sql).hints();
  return hints.length > 0 ? { ...query, hints } : query;
}

function toOutput({ plan, fields, order }: BoundQuery, scope: Scope): Output {
  const columns = fields.map(({ name, value }) => ({ ...value, name }));
  const query = output(withSharedQueries(plan, scope.binder), columns, order);
  refuseOpaqueUses(query);
  return query;
}

function bindStatement(node: Node, scope: Scope, text: () => string): Statement {
  const { schema } = scope.binder;
  if ("SelectStmt" in node) return { kind: "query", query: toOutput(bindQuery(node.SelectStmt, scope), scope) };
  if ("CreateStmt" in node)
    return { kind: "create-table", table: bindCreateTable(node.CreateStmt, scope), ifNotExists: node.CreateStmt.if_not_exists };
  if ("CreateTableAsStmt" in node) return bindCreateTableAs(node.CreateTableAsStmt, scope);
  if ("AlterTableStmt" in node) return { kind: "alter-table", table: bindAlterTable(node.AlterTableStmt, scope) };
  if ("ViewStmt" in node)
    return { kind: "create-view", view: bindView(node.ViewStmt, scope, text()), replace: node.ViewStmt.replace };
  if ("DropStmt" in node) return bindDrop(node.DropStmt, schema);
  if ("IndexStmt" in node) {
    const table = findTable(schema, relationName(present(node.IndexStmt.relation), schema));
    return { kind: "create-index", table, index: bindIndex(node.IndexStmt, table), ifNotExists: node.IndexStmt.if_not_exists };
  }
  if ("InsertStmt" in node) {
    const table = findTable(schema, relationName(present(node.InsertStmt.relation), schema));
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
  const { name, namespace } = newRelation(present(into?.rel), scope.binder.schema);
  const rows = bindStoredQuery(query, names(into?.colNames), name, scope);
  const table = {
    name,
    namespace,
    columns: rows.columns.map(({ name: column, type, paddedLength }) => ({
      name: column,
      type,
      ...(paddedLength && { length: paddedLength, padded: true }),
    })),
  };
  return { kind: "create-table", table, rows: into?.skipData ? undefined : rows, ifNotExists: if_not_exists };
}

function bindAlterTable({ relation, cmds = [], objtype }: AlterTableStmt, scope: Scope): TableSchema {
  const { schema } = scope.binder;
  if (objtype !== "OBJECT_TABLE") unsupported("ALTER of anything but a table");
  const commands = cmds.map((command) => expect(command, "AlterTableCmd")).filter(({ subtype }) => !isMeaninglessChange(subtype));
  return commands.reduce(
    (table, command) => alterTable(table, command, scope),
    findTable(schema, relationName(present(relation), schema)),
  );
}

function bindView({ view, aliases, query }: ViewStmt, scope: Scope, text: string): View {
  const { source, dependencies } = scope.binder;
  const { name, namespace } = newRelation(present(view), scope.binder.schema);
  const columnNames = bindStoredQuery(query, names(aliases), name, scope).columns.map((column) => column.name);
  if (dependencies.has(name)) fail("invalidTableDefinition", `view "${name}" would depend on itself`);
  return { name, namespace, text, columnNames, query: expect(query, "SelectStmt"), source, dependencies: [...dependencies] };
}

function bindDrop({ removeType = "OBJECT_TABLE", objects = [], missing_ok, behavior }: DropStmt, schema: Schema): Drop {
  const what = removeType.replace("OBJECT_", "").toLowerCase();
  if (what !== "table" && what !== "view" && what !== "index") return unsupported(`DROP ${what.toUpperCase()}`);
  const dropped = objects.map((object) => {
    const [relname, schemaname] = names(expect(object, "List").items).reverse();
    return relationName({ schemaname, relname }, schema);
  });
  return { kind: "drop", what, names: dropped, ifExists: missing_ok, cascade: behavior === "DROP_CASCADE" };
}
