// CREATE TYPE and CREATE DOMAIN.
import type { AlterEnumStmt, CreateDomainStmt, Node, RangeVar } from "libpg-query";
import { enumOf, enumType, formatLiteral, type Named, opaqueType } from "../algebra/index.js";
import { fail, unsupported } from "../support/index.js";
import { bodyOf, expect, names, present } from "./ast.js";
import { bindCheck } from "./constraints.js";
import { withDefault, withDefaultOf } from "./defaults.js";
import { newName } from "./relation-names.js";
import { attempt } from "./row-expressions.js";
import type { Domain, Schema, UserType } from "./schema.js";
import type { Binder, Scope } from "./scope.js";
import { bindColumnType, findUserType, spellType, typeDependency } from "./type-names.js";

export function nameFrom(parts: readonly Node[] | undefined): RangeVar {
  const [relname, schemaname] = names(parts).reverse();
  return { schemaname, relname };
}

function enumWith(named: Named, labels: readonly string[]): UserType {
  const repeated = labels.find((label, index) => labels.indexOf(label) < index);
  if (repeated !== undefined) fail("duplicateObject", `the enum label "${repeated}" is given twice`);
  const name = spellType(named);
  const text = `CREATE TYPE ${name} AS ENUM (${labels.map((label) => formatLiteral(label, "text")).join(", ")})`;
  return { ...named, text, declared: { type: enumType({ name, labels }) } };
}

function bindDomain({ domainname, typeName, constraints = [] }: CreateDomainStmt, scope: Scope, text: () => string): UserType {
  const { binder } = scope;
  const named = newName(nameFrom(domainname), binder);
  const column = { name: "value", ...bindColumnType(present(typeName), binder) };
  const table = { name: named.name, columns: [column] };
  const base = typeName?.arrayBounds ? undefined : findUserType(present(typeName), binder)?.domain;
  const add = (domain: Domain, node: Node): Domain => {
    const constraint = expect(node, "Constraint");
    if (constraint.contype === "CONSTR_NOTNULL") return { ...domain, notNull: true };
    if (constraint.contype === "CONSTR_DEFAULT")
      return { ...domain, model: withDefault(table, column, constraint.raw_expr, scope) };
    if (constraint.contype !== "CONSTR_CHECK") return domain;
    return attempt(
      () => ({ ...domain, checks: [...domain.checks, bindCheck(table, constraint, scope)] }),
      ({ reason }): Domain => ({ ...domain, unchecked: reason }),
    );
  };
  const domain = constraints.reduce(add, { notNull: false, checks: [], ...base, model: withDefaultOf(column, base?.model) });
  const { name, userType, unsupportedType, ...declared } = column;
  // The parser gives the domain's name no location, so its schema cannot be put into the text.
  const isBareElsewhere = named.namespace && domainname?.length === 1;
  const head = /^((?:\s|--.*|\/\*[\s\S]*?\*\/)*CREATE\s+DOMAIN\s+)(?:"(?:[^"]|"")*"|[^\s"]+)/i;
  return {
    ...named,
    declared,
    domain,
    text: isBareElsewhere ? text().replace(head, (_, start) => start + spellType(named)) : text(),
  };
}

function bindNewType(node: Node, scope: Scope, text: () => string): UserType | undefined {
  if ("CreateDomainStmt" in node) return bindDomain(node.CreateDomainStmt, scope, text);
  if ("CreateEnumStmt" in node)
    return enumWith(newName(nameFrom(node.CreateEnumStmt.typeName), scope.binder), names(node.CreateEnumStmt.vals));
  const defined = bodyOf(node, "DefineStmt");
  const parts = defined?.kind === "OBJECT_TYPE" ? defined.defnames : bodyOf(node, "CreateRangeStmt")?.typeName;
  const written = parts ? nameFrom(parts) : bodyOf(node, "CompositeTypeStmt")?.typevar;
  const named = written && newName(written, scope.binder);
  const attributes = bodyOf(node, "CompositeTypeStmt")?.coldeflist?.map((attribute) => {
    const { colname, typeName } = expect(attribute, "ColumnDef");
    return { name: present(colname), ...bindColumnType(present(typeName), scope.binder) };
  });
  return (
    named && { ...named, attributes, text: `CREATE TYPE ${spellType(named)}`, declared: { type: opaqueType(spellType(named)) } }
  );
}

/** The types after the statement, or undefined if it creates none. */
export function bindCreateType(node: Node, scope: Scope, text: () => string): Schema["types"] | undefined {
  const { types } = scope.binder.schema;
  const type = bindNewType(node, scope, text);
  if (!type) return undefined;
  const old = types.find(({ name, namespace }) => name === type.name && namespace === type.namespace);
  if (!old) return [...types, type];
  // A base type is declared first, and defined after its functions.
  return "DefineStmt" in node && old.text === type.text ? types : fail("duplicateObject", `type "${type.name}" already exists`);
}

/** The name of a table, a view or a domain that uses the type. */
export function userOfType({ tables, views, types }: Schema, type: UserType): string | undefined {
  const spelled = spellType(type);
  return (
    [...tables.values()].find(({ columns }) => columns.some(({ userType }) => userType === spelled)) ??
    [...views.values()].find(({ dependencies }) => dependencies.includes(typeDependency(type))) ??
    types.find(({ domain }) => domain?.model.userType === spelled)
  )?.name;
}

/** A value is held as its label's position, and a column's type lists the labels. So only an unused enum can change. */
export function bindAlterEnum(node: AlterEnumStmt, binder: Binder): Schema["types"] {
  const { typeName, oldVal, newVal = "", newValNeighbor, newValIsAfter, skipIfNewValExists } = node;
  const type =
    findUserType({ names: typeName }, binder) ?? fail("undefinedObject", `type "${names(typeName).join(".")}" does not exist`);
  const { labels } = (!type.domain && enumOf(type.declared.type)) || fail("wrongObjectType", `"${type.name}" is not an enum`);
  if (skipIfNewValExists && labels.includes(newVal)) return binder.schema.types;
  const user = userOfType(binder.schema, type);
  if (user !== undefined) unsupported(`changing the enum ${type.name} while "${user}" uses it`);
  const neighbour = oldVal ?? newValNeighbor;
  const at = neighbour === undefined ? labels.length : labels.indexOf(neighbour);
  if (at < 0) fail("invalidParameterValue", `"${neighbour}" is not a label of the enum ${type.name}`);
  const changed = [...labels];
  changed.splice(at + Number(newValIsAfter ?? false), oldVal === undefined ? 0 : 1, newVal);
  return binder.schema.types.map((each) => (each === type ? enumWith(type, changed) : each));
}
