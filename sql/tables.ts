// CREATE TABLE and CREATE INDEX.

import type { AlterTableCmd, ColumnDef, Constraint, CreateStmt, IndexStmt, Node } from "libpg-query";
import {
  ColumnFactory,
  type ColumnSchema,
  checkLimit,
  commonType,
  evaluateConstant,
  type ForeignKey,
  type IndexSchema,
  isNumber,
  parseDatum,
  type Scalar,
  scan,
  type TableSchema,
  uniqueKeysOf,
} from "../algebra/index.js";
import { didYouMean, fail, isUnsupported, unsupported } from "../support/index.js";
import { bodyOf, expect, inWords, names, present } from "./ast.js";
import { bindExpression, bindPredicate } from "./expressions.js";
import { assignTo } from "./insert.js";
import { newRelation, relationName } from "./relation-names.js";
import { findTable } from "./schema.js";
import { nestedScope, type Scope } from "./scope.js";
import { bindColumnType } from "./type-names.js";

export function findColumn({ name: table, columns }: TableSchema, name: string): ColumnSchema {
  const found = columns.find((column) => column.name === name);
  if (found) return found;
  const known = columns.map((column) => column.name);
  return fail("undefinedColumn", `column "${name}" of table "${table}" does not exist${didYouMean(name, known)}`);
}

export function checkDistinctNames(columnNames: readonly string[]): void {
  const repeated = columnNames.find((name, index) => columnNames.indexOf(name) < index);
  if (repeated !== undefined) fail("duplicateColumn", `column "${repeated}" is given twice`);
}

function constraintsOf({ constraints = [] }: ColumnDef): Constraint[] {
  return constraints.map((constraint) => expect(constraint, "Constraint"));
}

function withDefault(column: ColumnSchema, expression: Node | undefined, scope: Scope): ColumnSchema {
  const isConstant = (node: Node | undefined): boolean => {
    const operands = bodyOf(node, "A_Expr") ?? { rexpr: bodyOf(node, "TypeCast")?.arg, lexpr: undefined };
    return (
      bodyOf(node, "A_Const") !== undefined ||
      (operands.rexpr !== undefined && isConstant(operands.rexpr) && (!operands.lexpr || isConstant(operands.lexpr)))
    );
  };
  if (expression && !isConstant(expression)) return { ...column, hasUnsupportedDefault: true };
  return {
    ...column,
    hasUnsupportedDefault: undefined,
    default: expression && evaluateConstant(assignTo(column, bindExpression(expression, scope))),
  };
}

function bindColumn(definition: ColumnDef, scope: Scope): ColumnSchema {
  const constraints = constraintsOf(definition);
  const column: ColumnSchema = { name: present(definition.colname), ...bindColumnType(present(definition.typeName)) };
  const has = (kind: string): Constraint | undefined => constraints.find(({ contype }) => contype === `CONSTR_${kind}`);
  if (has("IDENTITY") || has("GENERATED"))
    return { ...column, notNull: has("IDENTITY") !== undefined, hasUnsupportedDefault: true };
  return has("DEFAULT") ? withDefault(column, has("DEFAULT")?.raw_expr, scope) : column;
}

function alterColumn(column: ColumnSchema, { subtype, def }: AlterTableCmd, scope: Scope): ColumnSchema {
  if (subtype === "AT_ColumnDefault") return withDefault(column, def, scope);
  return subtype === "AT_SetNotNull" ? { ...column, notNull: true } : { ...column, hasUnsupportedDefault: true };
}

export function alterTable(table: TableSchema, command: AlterTableCmd, scope: Scope): TableSchema {
  const { subtype = "", name = "", def } = command;
  if (subtype === "AT_AddConstraint") return withConstraint(table, expect(def, "Constraint"), scope);
  if (subtype === "AT_SetRelOptions") return withOptions(table, expect(def, "List").items);
  if (!/^AT_(ColumnDefault|SetNotNull|AddIdentity)$/.test(subtype))
    unsupported(`ALTER TABLE ... ${inWords(subtype.slice("AT_".length))}`);
  const old = findColumn(table, name);
  return { ...table, columns: table.columns.map((column) => (column === old ? alterColumn(old, command, scope) : column)) };
}

export function bindCreateTable(node: CreateStmt, scope: Scope): TableSchema {
  const { source } = scope.binder;
  if (node.inhRelations) unsupported("a table that inherits or is a partition");
  if (node.oncommit && !/NOOP|PRESERVE/.test(node.oncommit)) unsupported("ON COMMIT DELETE ROWS or DROP");
  const elements = node.tableElts ?? [];
  checkLimit("columns in a table", elements.filter((element) => "ColumnDef" in element).length);
  const definitions = elements.filter((element) => !("Constraint" in element)).map((element) => expect(element, "ColumnDef"));
  const columns = definitions.map((definition) => source.at(definition.location, () => bindColumn(definition, scope)));
  checkDistinctNames(columns.map((column) => column.name));
  // A column's constraint is a table's constraint on that one column.
  const constraints = definitions.flatMap((definition) => {
    const keys = [{ String: { sval: definition.colname } }];
    return constraintsOf(definition).map((constraint): Constraint => ({ ...constraint, keys, fk_attrs: keys }));
  });
  constraints.push(...elements.flatMap((element) => ("Constraint" in element ? [element.Constraint] : [])));
  // Keys come first, because a table may reference itself.
  constraints.sort((a, b) => Number(a.contype === "CONSTR_FOREIGN") - Number(b.contype === "CONSTR_FOREIGN"));
  const bare: TableSchema = { ...newRelation(present(node.relation), scope.binder.schema), columns };
  return constraints.reduce(
    (table, constraint) => source.at(constraint.location, () => withConstraint(table, constraint, scope)),
    withOptions(bare, node.options),
  );
}

/** Takes `sharded_by = 'a, b'` and `replicated`. PostgreSQL's own options are about its storage, and mean nothing here. */
function withOptions(table: TableSchema, options: readonly Node[] = []): TableSchema {
  let { sharding } = table;
  for (const option of options) {
    const { defname = "", arg } = expect(option, "DefElem");
    const value = bodyOf(arg, "String")?.sval ?? names(bodyOf(arg, "TypeName")?.names).join();
    const meant = didYouMean(defname, ["sharded_by", "replicated"]);
    if (defname === "replicated") sharding = !value || parseDatum(value, "boolean") ? "replicated" : undefined;
    else if (defname === "sharded_by") sharding = value.split(",").map((name) => findColumn(table, name.trim()).name);
    else if (meant) fail("invalidParameterValue", `there is no table option "${defname}"${meant}`);
  }
  return { ...table, sharding };
}

/** Knowing less about a table is always safe. */
function withConstraint(table: TableSchema, constraint: Constraint, scope: Scope): TableSchema {
  try {
    return constrained(table, constraint, scope);
  } catch (error) {
    const { onSkip } = scope.binder;
    if (!onSkip || !isUnsupported(error)) throw error;
    onSkip(`skipped a constraint of "${table.name}": ${error.reason}`);
    return table;
  }
}

function constrained(table: TableSchema, constraint: Constraint, scope: Scope): TableSchema {
  if (constraint.skip_validation) unsupported("a constraint that is NOT VALID");
  const key = (): string[] => names(constraint.keys).map((name) => findColumn(table, name).name);
  switch (constraint.contype) {
    case "CONSTR_PRIMARY":
      if (table.primaryKey) fail("invalidTableDefinition", `table "${table.name}" has more than one primary key`);
      return { ...table, primaryKey: key() };
    case "CONSTR_UNIQUE":
      if (constraint.nulls_not_distinct) unsupported("NULLS NOT DISTINCT");
      return { ...table, uniqueKeys: [...(table.uniqueKeys ?? []), key()] };
    case "CONSTR_FOREIGN":
      return { ...table, foreignKeys: [...(table.foreignKeys ?? []), bindForeignKey(table, constraint, scope)] };
    case "CONSTR_CHECK":
      return { ...table, checks: [...(table.checks ?? []), bindCheck(table, constraint, scope)] };
    case "CONSTR_NOTNULL":
      return {
        ...table,
        columns: table.columns.map((column) => (key().includes(column.name) ? { ...column, notNull: true } : column)),
      };
    case "CONSTR_NULL":
    case "CONSTR_DEFAULT":
    case "CONSTR_IDENTITY":
    case "CONSTR_GENERATED":
      return table;
    default:
      return unsupported(
        `the constraint ${present(constraint.contype)
          .replace(/^CONSTR_(ATTR_)?/, "")
          .replaceAll("_", " ")}`,
      );
  }
}

function bindForeignKey(table: TableSchema, { pktable, fk_attrs, pk_attrs, fk_matchtype }: Constraint, scope: Scope): ForeignKey {
  const name = relationName(present(pktable), scope.binder.schema);
  const target = name === table.name ? table : findTable(scope.binder.schema, name);
  const columns = names(fk_attrs);
  if (fk_matchtype === "f" && columns.length > 1) unsupported("MATCH FULL");
  const referencedColumns = pk_attrs ? names(pk_attrs) : (target.primaryKey ?? []);
  const isReferenced = (key: readonly string[]): boolean =>
    key.length === columns.length && key.every((column) => referencedColumns.includes(column));
  if (columns.length !== referencedColumns.length || !uniqueKeysOf(target).some(isReferenced)) {
    fail("invalidForeignKey", `table "${name}" has no unique key that matches the foreign key (${columns.join(", ")})`);
  }
  columns.forEach((column, index) => {
    const [from, to] = [findColumn(table, column), findColumn(target, referencedColumns[index])];
    if (!commonType(from.type, to.type))
      fail("datatypeMismatch", `column "${column}" of type ${from.type} cannot reference one of type ${to.type}`);
    if (from.type !== to.type && !isNumber(from.type)) unsupported(`a foreign key from ${from.type} to ${to.type}`);
  });
  return { columns, table: name, referencedColumns };
}

function bindCheck(table: TableSchema, { raw_expr }: Constraint, scope: Scope): Scalar {
  const whole = scan(table, new ColumnFactory());
  const fields = whole.columns.map((value) => ({ name: value.name, value }));
  return bindPredicate(raw_expr, nestedScope(scope, { relations: [{ alias: table.name, fields }], fields }, "CHECK"));
}

export function bindIndex(node: IndexStmt, table: TableSchema): IndexSchema {
  if (node.whereClause) unsupported("a partial index");
  if (node.accessMethod !== "btree" && node.accessMethod !== "hash") unsupported(`a ${node.accessMethod} index`);
  if (node.nulls_not_distinct) unsupported("NULLS NOT DISTINCT");
  const columns = (node.indexParams ?? []).map(
    (element) => findColumn(table, expect(element, "IndexElem").name ?? unsupported("an index on an expression")).name,
  );
  const taken = (table.indexes ?? []).filter((index) => `${index.columns}` === `${columns}`).length;
  return { name: node.idxname ?? `${table.name}_${columns.join("_")}_idx${taken || ""}`, columns, unique: node.unique ?? false };
}
