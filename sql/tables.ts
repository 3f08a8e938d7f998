// CREATE TABLE and ALTER TABLE.

import type { AlterTableCmd, AlterTableStmt, ColumnDef, Constraint, CreateStmt, Node } from "libpg-query";
import { ColumnFactory, type ColumnSchema, checkLimit, parseDatum, scan, type TableSchema } from "../algebra/index.js";
import { didYouMean, fail, unsupported } from "../support/index.js";
import { bodyOf, expect, inWords, names, present, unqualified } from "./ast.js";
import { withValue } from "./casts.js";
import { withConstraint } from "./constraints.js";
import { asGenerated, withDefault, withDefaultOf, withOwnSequence } from "./defaults.js";
import { isMeaninglessChange } from "./dumps.js";
import { bindPartitioning, mergeColumns, withParent } from "./inheritance.js";
import { bindTable, findRelation, newTable } from "./relation-names.js";
import { checkDistinctNames, findColumn, withDescendants } from "./schema.js";
import type { Scope } from "./scope.js";
import { bindColumnType, findUserType, isSerial } from "./type-names.js";

function constraintsOf({ constraints = [] }: ColumnDef): Constraint[] {
  return constraints.map((constraint) => expect(constraint, "Constraint"));
}

function withColumn(table: TableSchema, changed: ColumnSchema): TableSchema {
  return { ...table, columns: table.columns.map((column) => (column.name === changed.name ? changed : column)) };
}

/** A column takes on its domain's constraints and default. */
function withDomain(table: TableSchema, { colname, typeName }: ColumnDef, scope: Scope): TableSchema {
  const type = typeName && findUserType(typeName, scope.binder);
  if (!type?.domain) return table;
  const { notNull, checks, unchecked, model } = type.domain;
  const column = findColumn(table, present(colname));
  const isArray = typeName?.arrayBounds !== undefined;
  const fault = isArray && (notNull || checks.length > 0) ? "an array's elements are not checked" : unchecked;
  if (fault) scope.binder.onSkip?.(`skipped a constraint of domain ${type.name} on "${table.name}.${colname}": ${fault}`);
  if (isArray) return table;
  const value = scan(table, new ColumnFactory()).columns[table.columns.indexOf(column)];
  return {
    ...withColumn(table, withDefaultOf({ ...column, ...(notNull && { notNull }) }, model)),
    ...(checks.length > 0 && { checks: [...(table.checks ?? []), ...checks.map((check) => withValue(check, value))] }),
  };
}

function withWrittenDefault(table: TableSchema, definition: ColumnDef, scope: Scope): TableSchema {
  const column = findColumn(table, present(definition.colname));
  const has = (kind: string): Constraint | undefined =>
    constraintsOf(definition).find(({ contype }) => contype === `CONSTR_${kind}`);
  const [generated, written] = [has("GENERATED")?.raw_expr, has("DEFAULT")?.raw_expr];
  if (has("IDENTITY") || (definition.typeName && isSerial(definition.typeName)))
    return withColumn(table, withOwnSequence(table, column, has("IDENTITY")));
  if (generated) return withColumn(table, asGenerated(table, column, generated, scope));
  return written ? withColumn(table, withDefault(table, column, written, scope)) : table;
}

function noteCollation({ name }: TableSchema, { colname, collClause }: ColumnDef, { binder }: Scope): void {
  const collation = collClause && unqualified(collClause.collname);
  if (collation && !/^(C|POSIX|ucs_basic|default|C\.utf-?8|pg_c_utf8)$/i.test(collation))
    binder.onSkip?.(`skipped the collation "${collation}" of "${name}.${colname}": its values are compared as under "C"`);
}

export function bindCreateTable(node: CreateStmt, scope: Scope): TableSchema {
  const { binder } = scope;
  const { source } = binder;
  if (node.oncommit && !/NOOP|PRESERVE/.test(node.oncommit)) unsupported("ON COMMIT DELETE ROWS or DROP");
  const elements = node.tableElts ?? [];
  checkLimit("columns in a table", elements.filter((element) => "ColumnDef" in element).length);
  const definitions = elements.filter((element) => !("Constraint" in element)).map((element) => expect(element, "ColumnDef"));
  checkDistinctNames(definitions.map(({ colname }) => present(colname)));
  const parents = (node.inhRelations ?? []).map((parent) => bindTable(expect(parent, "RangeVar"), binder));
  // A partition may name a column without its type, to add a default or a constraint.
  const own = definitions.flatMap(({ colname, typeName, location }) =>
    typeName ? [{ name: present(colname), ...source.at(location, () => bindColumnType(typeName, binder)) }] : [],
  );
  const attributes = node.ofTypename
    ? (findUserType(node.ofTypename, binder)?.attributes ?? fail("wrongObjectType", "CREATE TABLE OF takes a composite type"))
    : [];
  let table: TableSchema = {
    ...newTable(present(node.relation), binder),
    columns: mergeColumns([...attributes, ...parents.flatMap(({ columns }) => columns), ...own]),
  };
  for (const definition of definitions)
    table = source.at(definition.location, () => withWrittenDefault(withDomain(table, definition, scope), definition, scope));
  for (const definition of definitions) noteCollation(table, definition, scope);
  for (const parent of parents) table = withParent(table, parent, node.partbound, scope);
  if (node.partspec) table = bindPartitioning(table, node.partspec, scope);
  // A column's constraint is a table's constraint on that one column.
  const constraints = definitions.flatMap((definition) => {
    const keys = [{ String: { sval: definition.colname } }];
    return constraintsOf(definition).map((constraint): Constraint => ({ ...constraint, keys, fk_attrs: keys }));
  });
  constraints.push(...elements.flatMap((element) => ("Constraint" in element ? [element.Constraint] : [])));
  // Keys come first, because a table may reference itself.
  constraints.sort((a, b) => Number(a.contype === "CONSTR_FOREIGN") - Number(b.contype === "CONSTR_FOREIGN"));
  if (node.partbound) table = { ...table, primaryKey: parents[0].primaryKey, uniqueKeys: parents[0].uniqueKeys };
  return constraints.reduce(
    (sofar, constraint) => source.at(constraint.location, () => withConstraint(sofar, constraint, scope)),
    withOptions(table, node.options),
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

function altered(table: TableSchema, { subtype, name = "", def }: AlterTableCmd, scope: Scope): TableSchema {
  switch (subtype) {
    case "AT_AddConstraint":
      return withConstraint(table, expect(def, "Constraint"), scope);
    case "AT_SetNotNull":
      return withConstraint(table, { contype: "CONSTR_NOTNULL", keys: [{ String: { sval: name } }] }, scope);
    case "AT_SetRelOptions":
      return withOptions(table, expect(def, "List").items);
    case "AT_ColumnDefault":
      return withColumn(table, withDefault(table, findColumn(table, name), def, scope));
    case "AT_AddIdentity":
      return withColumn(table, withOwnSequence(table, findColumn(table, name), expect(def, "Constraint")));
    case "AT_AddInherit":
      return withParent(table, bindTable(expect(def, "RangeVar"), scope.binder), undefined, scope);
    default:
      return unsupported(`ALTER TABLE ... ${inWords(present(subtype).slice("AT_".length))}`);
  }
}

/** The tables that change. */
export function bindAlterTable({ relation, cmds = [], objtype, missing_ok }: AlterTableStmt, scope: Scope): TableSchema[] {
  const { binder } = scope;
  const found = findRelation(present(relation), binder);
  if (missing_ok && !found) return [];
  if (objtype !== "OBJECT_TABLE" || (found && binder.schema.views.get(found.name)?.query))
    unsupported("ALTER of anything but a table");
  const table = bindTable(relation, binder);
  const commands = cmds.map((command) => expect(command, "AlterTableCmd")).filter(({ subtype }) => !isMeaninglessChange(subtype));
  if (commands[0].subtype === "AT_AttachPartition") {
    const { name, bound } = expect(commands[0].def, "PartitionCmd");
    return [withParent(bindTable(name, binder), table, bound, scope)];
  }
  // Children need no copy of a constraint, since their rows are checked as rows of the parent too.
  const defaults = commands.filter(({ subtype }) => subtype === "AT_ColumnDefault");
  return (relation?.inh && defaults.length > 0 ? withDescendants(binder.schema, table) : [table]).map((each) =>
    (each === table ? commands : defaults).reduce((sofar, command) => altered(sofar, command, scope), each),
  );
}
