// DROP.
import type { DropStmt, Node, RangeVar } from "libpg-query";
import { type Named, qualifiedName } from "../algebra/index.js";
import { fail, partition, unsupported } from "../support/index.js";
import { bodyOf, expect } from "./ast.js";
import { asWritten, findRelation, lookUp } from "./relation-names.js";
import type { Binder } from "./scope.js";
import type { Statement } from "./statements.js";
import { findUserType } from "./type-names.js";
import { nameFrom, userOfType } from "./user-types.js";

export interface Drop {
  readonly kind: "drop";
  /** Of tables and views. */
  readonly names: readonly string[];
  readonly cascade: boolean;
  /** The schemas that go too, with their types and sequences. */
  readonly namespaces?: readonly string[];
}

export function bindDrop(
  { removeType = "OBJECT_TABLE", objects = [], missing_ok, behavior }: DropStmt,
  binder: Binder,
): Statement {
  const { schema } = binder;
  const [what, cascade] = [removeType.replace("OBJECT_", "").toLowerCase(), behavior === "DROP_CASCADE"];
  const writtenName = (object: Node): RangeVar =>
    nameFrom(bodyOf(object, "List")?.items ?? bodyOf(object, "TypeName")?.names ?? [object]);
  const findAll = <T>(find: (name: RangeVar, object: Node) => T | undefined): T[] =>
    objects.flatMap((object) => {
      const found = find(writtenName(object), object);
      if (found !== undefined || missing_ok) return found === undefined ? [] : [found];
      return fail(
        /table|view/.test(what) ? "undefinedTable" : "undefinedObject",
        `${what} "${asWritten(writtenName(object))}" does not exist`,
      );
    });
  const refuseInUse = (name: string, user: string | undefined): void => {
    if (user !== undefined && cascade)
      unsupported(`DROP ${what.toUpperCase()} with CASCADE, while "${user}" depends on "${name}",`);
    if (user !== undefined) fail("dependentObjectsStillExist", `cannot drop "${name}", because "${user}" depends on it`);
  };
  switch (what) {
    case "table":
    case "view":
    case "matview":
    case "foreign_table": {
      const relations = what === "table" ? schema.tables : schema.views;
      return { kind: "drop", cascade, names: findAll((name) => relations.get(findRelation(name, binder)?.name ?? "")?.name) };
    }
    case "index": {
      const all = [...schema.tables.values()].flatMap((table) =>
        (table.indexes ?? []).map((index) => ({ name: index.name, namespace: table.namespace, table, index })),
      );
      const dropped = findAll((written) =>
        lookUp(
          written,
          all.filter(({ name }) => name === written.relname),
          binder,
        ),
      );
      const isKept = (kept: unknown): boolean => !dropped.some(({ index }) => index === kept);
      return { kind: "alter-tables", tables: dropped.map(({ table }) => ({ ...table, indexes: table.indexes?.filter(isKept) })) };
    }
    case "type":
    case "domain": {
      const dropped = findAll((_, object) => findUserType({ names: expect(object, "TypeName").names }, binder));
      const types = schema.types.filter((type) => !dropped.includes(type));
      for (const type of dropped) refuseInUse(type.name, userOfType({ ...schema, types }, type));
      return { kind: "change", change: { types } };
    }
    case "schema": {
      const dropped = findAll(({ relname }) => schema.namespaces.find((name) => name === relname));
      const isInside = (named: Named): boolean => dropped.includes(qualifiedName(named).schema);
      const outside = <T extends Named>(all: ReadonlyMap<string, T>) => new Map([...all].filter(([, each]) => !isInside(each)));
      const [[inside, types], relations] = [
        partition(schema.types, isInside),
        [...schema.tables.values(), ...schema.views.values()],
      ];
      const held = relations.filter(isInside);
      if (!cascade) refuseInUse(dropped.join(), [...held, ...inside].at(0)?.name);
      const rest = { ...schema, types, tables: outside(schema.tables), views: outside(schema.views) };
      for (const type of inside) refuseInUse(type.name, userOfType(rest, type));
      return { kind: "drop", cascade, names: held.map(({ name }) => name), namespaces: dropped };
    }
    default:
      return unsupported(`DROP ${what.toUpperCase()}`);
  }
}
