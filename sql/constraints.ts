// Constraints and indexes.
import type { Constraint, IndexStmt } from "libpg-query";
import {
  commonType,
  type ForeignKey,
  formatType,
  hasParameter,
  type IndexSchema,
  isNumber,
  isOpaque,
  qualifiedName,
  type Scalar,
  type TableSchema,
  uniqueKeysOf,
} from "../algebra/index.js";
import { fail, isUnsupported, unsupported } from "../support/index.js";
import { expect, names, present } from "./ast.js";
import { bindPredicate } from "./expressions.js";
import { bindTable, lookUp, namesakesIn } from "./relation-names.js";
import { attempt, bindRowExpression } from "./row-expressions.js";
import { findColumn, isInheritedFrom } from "./schema.js";
import type { Scope } from "./scope.js";

/** Knowing less about a table is always safe. */
export function withConstraint(table: TableSchema, constraint: Constraint, scope: Scope): TableSchema {
  const { onSkip } = scope.binder;
  return attempt(
    () => constrained(table, constraint, scope),
    (error) => {
      if (!onSkip || !(isUnsupported(error) || constraint.contype === "CONSTR_CHECK")) throw error;
      onSkip(`skipped a constraint of "${table.name}": ${error.reason}`);
      return table;
    },
  );
}

/** Whether values can be compared in all these columns. If not, a key or an index on them is of no use, and is left out. */
function canCompare(table: TableSchema, columns: readonly string[], what: string, scope: Scope): boolean {
  const opaque = columns.map((name) => findColumn(table, name)).find(({ type }) => isOpaque(type));
  if (opaque)
    scope.binder.onSkip?.(`skipped ${what} of "${table.name}": "${opaque.name}" has the opaque type ${formatType(opaque)}`);
  return !opaque;
}

/** A generated column that cannot be computed is held as NULLs. */
const canFill = (table: TableSchema, name: string): boolean =>
  !(findColumn(table, name).generated && findColumn(table, name).hasUnsupportedDefault);

function withNotNull(table: TableSchema, columnNames: readonly string[]): TableSchema {
  const filled = columnNames.filter((name) => canFill(table, name));
  return {
    ...table,
    columns: table.columns.map((column) => (filled.includes(column.name) ? { ...column, notNull: true } : column)),
  };
}

function withUniqueKey(table: TableSchema, key: readonly string[], scope: Scope): TableSchema {
  return canCompare(table, key, "a key", scope) ? { ...table, uniqueKeys: [...(table.uniqueKeys ?? []), key] } : table;
}

function constrained(table: TableSchema, constraint: Constraint, scope: Scope): TableSchema {
  if (constraint.skip_validation) unsupported("a constraint that is NOT VALID");
  const key = names(constraint.keys);
  switch (constraint.contype) {
    case "CONSTR_PRIMARY":
      if (table.primaryKey) fail("invalidTableDefinition", `table "${table.name}" has more than one primary key`);
      if (key.every((name) => canFill(table, name) && !isOpaque(findColumn(table, name).type)))
        return { ...table, primaryKey: key };
      return withUniqueKey(withNotNull(table, key), key, scope);
    case "CONSTR_UNIQUE":
      if (constraint.nulls_not_distinct) allowRepeatedNulls(table, scope);
      return withUniqueKey(table, key, scope);
    case "CONSTR_FOREIGN": {
      const foreignKey = bindForeignKey(table, constraint, scope);
      return foreignKey ? { ...table, foreignKeys: [...(table.foreignKeys ?? []), foreignKey] } : table;
    }
    case "CONSTR_CHECK":
      if (constraint.is_no_inherit) unsupported("NO INHERIT");
      return { ...table, checks: [...(table.checks ?? []), bindCheck(table, constraint, scope)] };
    case "CONSTR_NOTNULL":
      return withNotNull(table, key);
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

/** The rest of such a key still holds, and a foreign key may need it. */
function allowRepeatedNulls(table: TableSchema, { binder: { onSkip } }: Scope): void {
  if (!onSkip) unsupported("NULLS NOT DISTINCT");
  onSkip(`skipped NULLS NOT DISTINCT in a key of "${table.name}"`);
}

/** Undefined if it is left out. */
function bindForeignKey(
  table: TableSchema,
  { pktable, fk_attrs, pk_attrs, fk_matchtype }: Constraint,
  scope: Scope,
): ForeignKey | undefined {
  const { binder } = scope;
  const written = present(pktable);
  // The table itself may not be in the schema yet.
  const others = namesakesIn(binder.schema, present(written.relname)).filter(({ namespace }) => namespace !== table.namespace);
  const isOwn = written.relname === qualifiedName(table).name && lookUp(written, [table, ...others], binder) === table;
  const target = isOwn ? table : bindTable(written, binder);
  const columns = names(fk_attrs);
  if (fk_matchtype === "f" && columns.length > 1) unsupported("MATCH FULL");
  const referencedColumns = pk_attrs ? names(pk_attrs) : (target.primaryKey ?? []);
  if (
    !canCompare(table, columns, "a foreign key", scope) ||
    !canCompare(target, referencedColumns, "a foreign key to a key", scope)
  )
    return undefined;
  if (isInheritedFrom(binder.schema, target)) {
    binder.onSkip?.(`skipped a foreign key of "${table.name}": tables that inherit from "${target.name}" may repeat its keys`);
    return undefined;
  }
  const isReferenced = (key: readonly string[]): boolean =>
    key.length === columns.length && key.every((column) => referencedColumns.includes(column));
  if (columns.length !== referencedColumns.length || !uniqueKeysOf(target).some(isReferenced)) {
    fail("invalidForeignKey", `table "${target.name}" has no unique key that matches the foreign key (${columns.join(", ")})`);
  }
  columns.forEach((column, index) => {
    const [from, to] = [findColumn(table, column), findColumn(target, referencedColumns[index])];
    if (!commonType(from.type, to.type))
      fail("datatypeMismatch", `column "${column}" of type ${formatType(from)} cannot reference one of type ${formatType(to)}`);
    if (from.type !== to.type && !isNumber(from.type)) unsupported(`a foreign key from ${from.type} to ${to.type}`);
  });
  return { columns, table: target.name, referencedColumns };
}

export function bindCheck(table: TableSchema, { raw_expr }: Constraint, scope: Scope): Scalar {
  const check = bindRowExpression(table, "CHECK", scope, (inner) => bindPredicate(raw_expr, inner));
  return hasParameter(check) ? unsupported("a CHECK that reads the clock") : check;
}

/** Undefined if it is left out. */
export function bindIndex(node: IndexStmt, table: TableSchema, scope: Scope): IndexSchema | undefined {
  if (node.whereClause) unsupported("a partial index");
  if (node.accessMethod !== "btree" && node.accessMethod !== "hash") unsupported(`a ${node.accessMethod} index`);
  if (node.nulls_not_distinct) allowRepeatedNulls(table, scope);
  const columns = (node.indexParams ?? []).map(
    (element) => expect(element, "IndexElem").name ?? unsupported("an index on an expression"),
  );
  if (!canCompare(table, columns, "an index", scope)) return undefined;
  const taken = (table.indexes ?? []).filter((index) => `${index.columns}` === `${columns}`).length;
  const name = node.idxname ?? `${qualifiedName(table).name}_${columns.join("_")}_idx${taken || ""}`;
  return { name, columns, unique: node.unique ?? false };
}
