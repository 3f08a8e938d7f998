// DDL as functions from one snapshot of the schema to the next. A statement that fails leaves no trace.
import { type IndexSchema, isNotNull, type Named, qualifiedName, type TableSchema, uniqueKeysOf } from "../algebra/index.js";
import { childrenOf, type Drop, isInheritedFrom, keyed, namesakesIn, type Schema, type View } from "../sql/index.js";
import type { Warn } from "../storage/index.js";
import { fail, unsupported } from "../support/index.js";

const byName = <T extends Named>(relations: readonly T[]): Map<string, T> => new Map(relations.map((each) => [each.name, each]));

/** Within one of PostgreSQL's schemas, tables, views and indexes cannot share a name. */
export function isNameFree(schema: Schema, named: Named, mayExist = false): boolean {
  const { name } = qualifiedName(named);
  const isBeside = ({ namespace }: Named): boolean => namespace === named.namespace;
  const isTaken =
    namesakesIn(schema, name).some(isBeside) ||
    [...schema.tables.values()].some((table) => isBeside(table) && table.indexes?.some((index) => index.name === name));
  return isTaken && !mayExist ? fail("duplicateTable", `"${named.name}" already exists`) : !isTaken;
}

function refuseClash(name: string): never {
  return unsupported(`a relation called "${name}" beside one whose schema and name read the same`);
}

function withRelation<T extends Named>(schema: Schema, relations: ReadonlyMap<string, T>, added: T): [Map<string, T>, string[]] {
  const old = schema.tables.get(added.name) ?? schema.views.get(added.name);
  if (old && qualifiedName(old).name !== qualifiedName(added).name) refuseClash(added.name);
  return [new Map(relations).set(added.name, added), [...new Set([...schema.namespaces, qualifiedName(added).schema])]];
}

export function withTable(schema: Schema, table: TableSchema): Schema {
  const [tables, namespaces] = withRelation(schema, schema.tables, table);
  return { ...schema, tables, namespaces };
}

export function withIndex(table: TableSchema, index: IndexSchema): TableSchema {
  return { ...table, indexes: [...(table.indexes ?? []), index] };
}

export function withView(schema: Schema, view: View, replace = false): Schema {
  const old = replace ? schema.views.get(view.name) : undefined;
  if (!old) isNameFree(schema, view);
  if (view.query && old?.columnNames.some((name, index) => name !== view.columnNames[index])) {
    fail("invalidTableDefinition", `the new view "${view.name}" must keep the old one's columns`);
  }
  const [views, namespaces] = withRelation(schema, schema.views, view);
  return { ...schema, views, namespaces };
}

export function afterDrop(schema: Schema, { names, cascade, namespaces = [] }: Drop): Schema {
  const dropped = new Set(names);
  const needsCascade = (dependent: string, name: string): void => {
    if (!cascade) fail("dependentObjectsStillExist", `cannot drop "${name}", because "${dependent}" depends on it; use CASCADE`);
  };
  for (const name of dropped) {
    const views = [...schema.views.values()].filter(({ dependencies }) => dependencies.includes(name));
    for (const dependent of [...childrenOf(schema, { name }), ...views]) {
      if (!dropped.has(dependent.name) && !("bound" in dependent)) needsCascade(dependent.name, name);
      dropped.add(dependent.name);
    }
  }
  const isKept = ({ name }: Named): boolean => !dropped.has(name);
  const tables = [...schema.tables.values()].filter(isKept).map((table) => {
    // A key that references a partitioned table needs the rows of all its partitions.
    const needs = (name: string): string[] => [name, ...childrenOf(schema, { name }).flatMap((child) => needs(child.name))];
    const broken = table.foreignKeys?.filter((key) => needs(key.table).some((name) => dropped.has(name))) ?? [];
    if (broken.length === 0) return table;
    needsCascade(table.name, broken[0].table);
    return { ...table, foreignKeys: table.foreignKeys?.filter((key) => !broken.includes(key)) };
  });
  const sequences = schema.sequences && new Map(schema.sequences);
  for (const { columns = [], parents } of names.map((name): Partial<TableSchema> => schema.tables.get(name) ?? {}))
    for (const { sequence } of parents ? [] : columns) if (sequence?.step) sequences?.delete(sequence.name);
  for (const name of sequences?.keys() ?? []) if (namespaces.some((each) => name.startsWith(`${each}.`))) sequences?.delete(name);
  return {
    ...schema,
    sequences,
    namespaces: schema.namespaces.filter((name) => !namespaces.includes(name)),
    types: schema.types.filter((type) => !namespaces.includes(qualifiedName(type).schema)),
    tables: byName(tables),
    views: byName([...schema.views.values()].filter(isKept)),
  };
}

/** A relation's `name` depends on its namesakes. This gives those of `touched` the ones that they should have now. */
export function renamed(schema: Schema, touched: readonly Named[]): { schema: Schema; newNames: Map<string, string> } {
  const changes = new Map<string, Named>();
  for (const name of new Set(touched.flatMap(({ ownName }) => ownName ?? []))) {
    const namesakes = namesakesIn(schema, name);
    for (const relation of namesakes) {
      const named = keyed(relation, namesakes);
      if (named.name === relation.name) continue;
      if (schema.tables.has(named.name) || schema.views.has(named.name)) refuseClash(named.name);
      changes.set(relation.name, { ownName: undefined, ...named });
    }
  }
  const newNames = new Map([...changes].map(([old, { name }]) => [old, name]));
  if (changes.size === 0) return { schema, newNames };
  const rename = (name: string): string => newNames.get(name) ?? name;
  const tables = [...schema.tables.values()].map((table) => ({
    ...table,
    ...changes.get(table.name),
    parents: table.parents?.map(rename),
    foreignKeys: table.foreignKeys?.map((key) => ({ ...key, table: rename(key.table) })),
  }));
  const views = [...schema.views.values()].map((view) => ({
    ...view,
    ...changes.get(view.name),
    dependencies: view.dependencies.map(rename),
  }));
  return { schema: { ...schema, tables: byName(tables), views: byName(views) }, newNames };
}

/** A parent's keys do not bind the tables that inherit from it. It holds their rows too, so no rule may rely on those keys. */
export function withoutInheritedKeys(schema: Schema, warn?: Warn): Schema {
  const parents = new Set([...schema.tables.values()].filter((table) => isInheritedFrom(schema, table)).map(({ name }) => name));
  if (parents.size === 0) return schema;
  const tables = [...schema.tables.values()].map((table): TableSchema => {
    const foreignKeys = table.foreignKeys?.filter((key) => !parents.has(table.name) && !parents.has(key.table));
    if (foreignKeys?.length !== table.foreignKeys?.length)
      warn?.(`skipped a foreign key of "${table.name}": it does not hold for the rows of tables that inherit`);
    if (!parents.has(table.name) || uniqueKeysOf(table).length === 0) return { ...table, foreignKeys };
    warn?.(`skipped a key of "${table.name}": tables that inherit from it may repeat its values`);
    return {
      ...table,
      foreignKeys,
      columns: table.columns.map((column) => (isNotNull(table, column.name) ? { ...column, notNull: true } : column)),
      primaryKey: undefined,
      uniqueKeys: undefined,
      indexes: table.indexes?.map((index) => ({ ...index, unique: false })),
    };
  });
  return { ...schema, tables: byName(tables) };
}
