// DDL as functions from one snapshot of the schema to the next. A statement that fails leaves no trace.
import { castDraft, enableMapSet, Immer } from "immer";
import type { IndexSchema, TableSchema } from "../algebra/index.js";
import type { Drop, Schema, View } from "../sql/index.js";
import { fail } from "../support/index.js";

enableMapSet();
// Freezing would reach into the parser's trees, and slow down every array method on a table's columns.
const { produce } = new Immer({ autoFreeze: false });

export const EMPTY_SCHEMA: Schema = { tables: new Map(), views: new Map() };

function indexOwner({ tables }: Schema, name: string): TableSchema | undefined {
  return [...tables.values()].find(({ indexes }) => indexes?.some((index) => index.name === name));
}

/** Tables, views and indexes share one namespace. */
export function isNameFree(schema: Schema, name: string, mayExist = false): boolean {
  const isTaken = schema.tables.has(name) || schema.views.has(name) || indexOwner(schema, name) !== undefined;
  return isTaken && !mayExist ? fail("duplicateTable", `"${name}" already exists`) : !isTaken;
}

export function withTable(schema: Schema, table: TableSchema): Schema {
  return produce(schema, (draft) => void draft.tables.set(table.name, castDraft(table)));
}

export function withIndex(table: TableSchema, index: IndexSchema): TableSchema {
  return { ...table, indexes: [...(table.indexes ?? []), index] };
}

export function withView(schema: Schema, view: View, replace = false): Schema {
  const old = replace ? schema.views.get(view.name) : undefined;
  if (!old) isNameFree(schema, view.name);
  if (old?.columnNames.some((name, index) => name !== view.columnNames[index])) {
    fail("invalidTableDefinition", `the new view "${view.name}" must keep the old one's columns`);
  }
  return produce(schema, (draft) => void draft.views.set(view.name, castDraft(view)));
}

export function afterDrop(schema: Schema, { what, names, ifExists, cascade }: Drop): Schema {
  const exists = (name: string): boolean =>
    what === "index" ? indexOwner(schema, name) !== undefined : schema[`${what}s`].has(name);
  const missing = names.find((name) => !exists(name));
  if (missing !== undefined && !ifExists)
    fail(what === "index" ? "undefinedObject" : "undefinedTable", `${what} "${missing}" does not exist`);
  const dropped = new Set(names.filter(exists));
  const needsCascade = (dependent: string, name: string): void => {
    if (!cascade) fail("dependentObjectsStillExist", `cannot drop "${name}", because "${dependent}" depends on it; use CASCADE`);
  };
  return produce(schema, (draft) => {
    for (const name of dropped) {
      draft.tables.delete(name);
      draft.views.delete(name);
      for (const view of schema.views.values()) {
        if (dropped.has(view.name) || !view.dependencies.includes(name)) continue;
        needsCascade(view.name, name);
        dropped.add(view.name);
      }
    }
    for (const table of draft.tables.values()) {
      const broken = table.foreignKeys?.find((key) => dropped.has(key.table));
      if (broken) {
        needsCascade(table.name, broken.table);
        table.foreignKeys = table.foreignKeys?.filter((key) => !dropped.has(key.table));
      }
      if (what === "index") table.indexes = table.indexes?.filter((index) => !dropped.has(index.name));
    }
  });
}
