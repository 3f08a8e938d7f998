// Statements, bound against a schema. Carrying them out is the database's job.

import type { CreateTableAsStmt, Node, RangeVar, ViewStmt } from "libpg-query";
import {
  ColumnFactory,
  declarationOf,
  declaredAs,
  type IndexSchema,
  type Output,
  output,
  type TableSchema,
  type Value,
} from "../algebra/index.js";
import { type CascadesError, copyWith, fail, isUnsupported, unsupported } from "../support/index.js";
import { bodyOf, describe, expect, names, present } from "./ast.js";
import { bindIndex } from "./constraints.js";
import { bindCopy, type Copy } from "./copy.js";
import { bindDrop, type Drop } from "./drops.js";
import { changesRows, isCleaning, isMeaningless, sessionCall } from "./dumps.js";
import { bindInsertedRows, type IsDefault } from "./insert.js";
import { refuseOpaqueUses } from "./opaque-values.js";
import { withSettledParameters } from "./parameters.js";
import { bindQuery } from "./query.js";
import { bindTable, currentNamespace, findRelation, newRelation, newTable } from "./relation-names.js";
import { resultColumns } from "./result-types.js";
import { attempt } from "./row-expressions.js";
import { checkDistinctNames, type Schema, type View } from "./schema.js";
import { type Binder, type BoundQuery, renameFields, rootScope, type Scope } from "./scope.js";
import { bindSequenceOptions, bindSessionCall, bindSet, sequenceName, withSequence } from "./session.js";
import { mayHaveHints, type ParsedStatement, Source } from "./source.js";
import { bindAlterTable, bindCreateTable } from "./tables.js";
import { bindAlterEnum, bindCreateType } from "./user-types.js";
import { withSharedQueries } from "./with.js";

export type Statement =
  | { readonly kind: "change"; readonly change: Partial<Omit<Schema, "tables" | "views">> }
  | { readonly kind: "query"; readonly query: Output }
  | { readonly kind: "create-table"; readonly table: TableSchema; readonly rows?: Output; readonly ifNotExists?: boolean }
  | { readonly kind: "alter-tables"; readonly tables: readonly TableSchema[] }
  | { readonly kind: "create-index"; readonly table: TableSchema; readonly index: IndexSchema; readonly ifNotExists?: boolean }
  | { readonly kind: "create-view"; readonly view: View; readonly replace?: boolean }
  | {
      readonly kind: "insert";
      readonly table: TableSchema;
      readonly rows: Output;
      readonly isDefault: IsDefault;
      readonly skipsRepeats: boolean;
    }
  | Copy
  | Drop;

const NOTHING: Statement = { kind: "change", change: {} };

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
  for (const parsed of source.parse()) {
    const { node, location } = parsed;
    const scope = rootScope({
      source,
      schema: currentSchema(),
      factory: new ColumnFactory(),
      dependencies: new Set(),
      shared: [],
      scans: [],
      now: Date.now() * 1000,
      ...options,
    });
    const statement = attempt(
      () => source.at(location, () => bindStatement(parsed, scope)),
      (error) => skip(node, error, scope.binder),
    );
    source.at(location, () => run(statement));
  }
}

/** What to do in place of a statement that could not be bound. */
function skip(node: Node, error: CascadesError, binder: Binder): Statement {
  const { onSkip, schema, source } = binder;
  const isMissing = error.condition === "undefinedTable" || error.condition === "undefinedObject";
  // With no table yet, a dump's DROPs have nothing to remove.
  if (isCleaning(node) && schema.tables.size === 0 && (isUnsupported(error) || (onSkip && isMissing))) return NOTHING;
  const isOptional = "ViewStmt" in node || "IndexStmt" in node || (isCleaning(node) && isMissing);
  if (!onSkip || (changesRows(node) && !fillsSkippedTable(node, binder)) || !(isUnsupported(error) || isOptional)) throw error;
  const written = createdRelation(node);
  onSkip(`skipped ${written ? `"${written.relname}"` : "a statement"}: ${error.message}`);
  if (!written) return NOTHING;
  // The rows of a child or a partition are its parent's too, so it cannot be left out.
  if ((bodyOf(node, "CreateStmt") ?? bodyOf(node, "CreateForeignTableStmt")?.base)?.inhRelations) throw error;
  const view = {
    ...newRelation(written, binder),
    text: "",
    columnNames: [],
    source,
    dependencies: [],
    isSkippedTable: !("ViewStmt" in node),
  };
  // pg_dump may first define a view by a row of NULLs, which must not stay.
  return schema.tables.has(view.name) ? NOTHING : { kind: "create-view", view, replace: true };
}

/** No query can read such a table, so none can miss its rows. */
function fillsSkippedTable(node: Node, binder: Binder): boolean {
  const target = (bodyOf(node, "CopyStmt") ?? bodyOf(node, "InsertStmt"))?.relation;
  const view = target && binder.schema.views.get(findRelation(target, binder)?.name ?? "");
  return view?.isSkippedTable ?? false;
}

function createdRelation(node: Node): RangeVar | undefined {
  const table = bodyOf(node, "CreateStmt") ?? bodyOf(node, "CreateForeignTableStmt")?.base;
  return table?.relation ?? bodyOf(node, "ViewStmt")?.view ?? bodyOf(node, "CreateTableAsStmt")?.into?.rel;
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
  const hints = mayHaveHints(sql) ? new Source(sql).hints() : [];
  return hints.length > 0 ? { ...query, hints } : query;
}

function toOutput({ plan, fields, order }: BoundQuery, scope: Scope): Output {
  const columns = fields.map(({ name, value }) => declaredAs(declarationOf(value), copyWith(value, { name })));
  const query = output(withSharedQueries(plan, scope.binder), columns, order);
  refuseOpaqueUses(query);
  return query;
}

function bindStatement({ node, text, data }: ParsedStatement, scope: Scope): Statement {
  const { binder } = scope;
  const change = bindChange(node, scope, text);
  if (change) return { kind: "change", change };
  if ("SelectStmt" in node) return { kind: "query", query: toOutput(bindQuery(node.SelectStmt, scope), scope) };
  if ("CreateStmt" in node)
    return { kind: "create-table", table: bindCreateTable(node.CreateStmt, scope), ifNotExists: node.CreateStmt.if_not_exists };
  if ("CreateTableAsStmt" in node) return bindCreateTableAs(node.CreateTableAsStmt, rootScope({ ...binder, keepsCasts: true }));
  if ("AlterTableStmt" in node) return { kind: "alter-tables", tables: bindAlterTable(node.AlterTableStmt, scope) };
  if ("ViewStmt" in node)
    return { kind: "create-view", view: bindView(node.ViewStmt, scope, text), replace: node.ViewStmt.replace };
  if ("DropStmt" in node) return bindDrop(node.DropStmt, binder);
  if ("IndexStmt" in node) {
    const table = bindTable(node.IndexStmt.relation, binder);
    const index = bindIndex(node.IndexStmt, table, scope);
    return index ? { kind: "create-index", table, index, ifNotExists: node.IndexStmt.if_not_exists } : NOTHING;
  }
  if ("InsertStmt" in node) {
    const table = bindTable(node.InsertStmt.relation, binder);
    return {
      kind: "insert",
      table,
      skipsRepeats: node.InsertStmt.onConflictClause !== undefined,
      ...bindInsertedRows(node.InsertStmt, table, scope),
    };
  }
  if (!("CopyStmt" in node)) return unsupported(describe(node));
  if (!data) unsupported("COPY other than FROM stdin, with its rows on the lines after it,");
  return bindCopy(node.CopyStmt, bindTable(node.CopyStmt.relation, binder), data);
}

/** What the statement changes, if it leaves tables and views alone. */
function bindChange(node: Node, scope: Scope, text: () => string): Partial<Schema> | undefined {
  const { schema, onSkip } = scope.binder;
  if ("VariableSetStmt" in node) return bindSet(node.VariableSetStmt, onSkip);
  if (bodyOf(node, "AlterDatabaseSetStmt")?.setstmt?.name === "search_path")
    onSkip?.("skipped the search path of ALTER DATABASE; to use it, end the file with SET search_path");
  if (isMeaningless(node)) return {};
  const called = sessionCall(node);
  if (called) return bindSessionCall(called, schema, onSkip);
  if ("CreateSchemaStmt" in node && !node.CreateSchemaStmt.schemaElts) {
    const { schemaname, authrole } = node.CreateSchemaStmt;
    return { namespaces: [...new Set([...schema.namespaces, schemaname ?? authrole?.rolename ?? "public"])] };
  }
  if ("CreateSeqStmt" in node) {
    const { sequence, options, if_not_exists } = node.CreateSeqStmt;
    const name = sequenceName({ schemaname: currentNamespace(schema), ...sequence }, schema);
    return if_not_exists && schema.sequences?.has(name) ? {} : withSequence(schema, name, bindSequenceOptions(options));
  }
  if ("AlterSeqStmt" in node) {
    const { sequence, options } = node.AlterSeqStmt;
    return withSequence(schema, sequenceName(present(sequence), schema), bindSequenceOptions(options, false));
  }
  const types = "AlterEnumStmt" in node ? bindAlterEnum(node.AlterEnumStmt, scope.binder) : bindCreateType(node, scope, text);
  return types && { types };
}

function bindStoredQuery(node: Node | undefined, columnNames: readonly string[], owner: string, scope: Scope): Output {
  const query = bindQuery(expect(node, "SelectStmt"), scope);
  const fields = renameFields(query.fields, columnNames, owner);
  checkDistinctNames(fields.map((field) => field.name));
  return toOutput({ ...query, fields }, scope);
}

function bindCreateTableAs({ into, query, objtype, if_not_exists }: CreateTableAsStmt, scope: Scope): Statement {
  if (objtype !== "OBJECT_TABLE") unsupported("a materialized view");
  const named = newTable(present(into?.rel), scope.binder);
  const rows = bindStoredQuery(query, names(into?.colNames), named.name, scope);
  const table = { ...named, columns: resultColumns(rows, scope.binder.schema) };
  return { kind: "create-table", table, rows: into?.skipData ? undefined : rows, ifNotExists: if_not_exists };
}

function bindView({ view, aliases, query }: ViewStmt, scope: Scope, text: () => string): View {
  const { source, dependencies } = scope.binder;
  const named = newRelation(present(view), scope.binder);
  const columnNames = bindStoredQuery(query, names(aliases), named.name, scope).columns.map((column) => column.name);
  if (dependencies.has(named.name)) fail("invalidTableDefinition", `view "${named.name}" would depend on itself`);
  return { ...named, text: text(), columnNames, query: expect(query, "SelectStmt"), source, dependencies: [...dependencies] };
}
