// What statements are bound against.
import type { SelectStmt } from "libpg-query";
import type { TableSchema } from "../algebra/index.js";
import { didYouMean, fail } from "../support/index.js";
import type { Source } from "./source.js";

export interface View {
  readonly name: string;
  readonly namespace?: string;
  /** The statement that made it. */
  readonly text: string;
  readonly columnNames: readonly string[];
  readonly query: SelectStmt;
  readonly source: Source;
  /** The tables and views that the query names. */
  readonly dependencies: readonly string[];
}

export interface Schema {
  readonly tables: ReadonlyMap<string, TableSchema>;
  readonly views: ReadonlyMap<string, View>;
}

export function findTable({ tables, views }: Schema, name: string): TableSchema {
  if (views.has(name)) fail("wrongObjectType", `"${name}" is a view, not a table`);
  return (
    tables.get(name) ??
    fail("undefinedTable", `table "${name}" does not exist${didYouMean(name, [...tables.keys(), ...views.keys()])}`)
  );
}
