// What statements are bound against.
import type { SelectStmt } from "libpg-query";
import {
  type ColumnSchema,
  type DeclaredType,
  type Named,
  qualifiedName,
  type Scalar,
  type TableSchema,
  tableInFile,
} from "../algebra/index.js";
import { didYouMean, fail, getOrAdd, memoized, unsupported } from "../support/index.js";
import type { Source } from "./source.js";

export interface View extends Named {
  /** The statement that made it. */
  readonly text: string;
  readonly columnNames: readonly string[];
  /** Absent if the statement was skipped. The name stays taken, so that no namesake is read in its place. */
  readonly query?: SelectStmt;
  /** Set if what was skipped is a table. */
  readonly isSkippedTable?: boolean;
  readonly source: Source;
  /** The tables, views and types that the query names. */
  readonly dependencies: readonly string[];
}

/** What a domain adds to the type that it is made from. */
export interface Domain {
  readonly notNull: boolean;
  /** Their one column is VALUE. */
  readonly checks: readonly Scalar[];
  /** Why a further CHECK cannot be made here. */
  readonly unchecked?: string;
  /** A column that has its default. */
  readonly model: ColumnSchema;
}

export interface UserType extends Named {
  /** A statement that makes it. */
  readonly text: string;
  readonly declared: DeclaredType;
  readonly domain?: Domain;
  /** A composite type's, for CREATE TABLE OF. */
  readonly attributes?: readonly ColumnSchema[];
}

/** `last` is the number that was given out last. Before that, it is `next`'s turn. */
export interface Sequence {
  readonly last?: bigint;
  readonly next?: bigint;
  readonly step?: bigint;
}

/** All that a database defines. Each of PostgreSQL's schemas within it is called a namespace here. */
export interface Schema {
  readonly tables: ReadonlyMap<string, TableSchema>;
  readonly views: ReadonlyMap<string, View>;
  readonly types: readonly UserType[];
  /** Absent once one of them was set in a way that cannot be followed. */
  readonly sequences?: ReadonlyMap<string, Sequence>;
  readonly namespaces: readonly string[];
  readonly searchPath: readonly string[];
}

export const DEFAULT_PATH: readonly string[] = ["public"];

export const EMPTY_SCHEMA: Schema = {
  tables: new Map(),
  views: new Map(),
  types: [],
  sequences: new Map(),
  namespaces: ["public"],
  searchPath: DEFAULT_PATH,
};

export function refuseSkipped({ name }: View): never {
  return unsupported(`"${name}", whose definition was skipped,`);
}

const ONLY = "ONLY ";

const withoutChildren = memoized((table: TableSchema): TableSchema => {
  const { name, parents, partitioning, bound, ...rest } = table;
  return { ...rest, name: ONLY + name, ownName: qualifiedName(table).name, onlyOf: name };
});

/** `ONLY parent` is a table of its own, so that no rule takes it for the parent. */
export function onlyOwnRows({ tables }: Schema, table: TableSchema): TableSchema {
  return tables.has(ONLY + table.name)
    ? unsupported(`ONLY beside a table called "${ONLY}${table.name}"`)
    : withoutChildren(table);
}

/** The table whose own rows go by this name, if any. */
export function parentOfOnly(schema: Schema, name: string): TableSchema | undefined {
  return name.startsWith(ONLY) && !schema.tables.has(name) ? tableInFile(schema.tables, name.slice(ONLY.length)) : undefined;
}

/** By its `name`. One that was written with or without its schema is found too. */
export function findTable(schema: Schema, name: string): TableSchema {
  const { tables, views, searchPath } = schema;
  const parent = parentOfOnly(schema, name);
  if (parent) return withoutChildren(parent);
  const view = views.get(name);
  if (view) return view.query ? fail("wrongObjectType", `"${name}" is a view, not a table`) : refuseSkipped(view);
  return (
    tables.get(name) ??
    searchPath.map((namespace) => tables.get(`${namespace}.${name}`)).find((table) => table?.ownName === name) ??
    tableInFile(tables, name) ??
    fail("undefinedTable", `table "${name}" does not exist${didYouMean(name, [...tables.keys(), ...views.keys()])}`)
  );
}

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

const childrenByParent = memoized((tables: Schema["tables"]) => {
  const children = new Map<string, TableSchema[]>();
  for (const table of tables.values()) for (const parent of table.parents ?? []) getOrAdd(children, parent, () => []).push(table);
  return children;
});

export function childrenOf({ tables }: Schema, { name }: Named): readonly TableSchema[] {
  return childrenByParent(tables).get(name) ?? [];
}

function reachable(table: TableSchema, neighbours: (table: TableSchema) => readonly TableSchema[]): TableSchema[] {
  const found = new Set([table]);
  for (const each of found) for (const neighbour of neighbours(each)) found.add(neighbour);
  return [...found];
}

/** The table, and then all whose rows it holds. */
export const withDescendants = (schema: Schema, table: TableSchema): TableSchema[] =>
  reachable(table, (each) => childrenOf(schema, each));

/** The table, and then all that hold its rows. */
export const withAncestors = (schema: Schema, table: TableSchema): TableSchema[] =>
  reachable(table, ({ parents = [] }) => parents.map((name) => findTable(schema, name)));

/** Unlike partitions, such a table's children are not bound by its keys. */
export function isInheritedFrom(schema: Schema, table: TableSchema): boolean {
  return !table.partitioning && childrenOf(schema, table).length > 0;
}
