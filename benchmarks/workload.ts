import { readdir } from "node:fs/promises";
import { basename, join, resolve } from "node:path";
import { fail } from "../algebra/index.js";
import { type Database, openDatabase, readTextFile } from "../database/index.js";

export interface NamedQuery {
  readonly name: string;
  readonly sql: string;
}

export interface Workload {
  readonly name: string;
  readonly database: Database;
  readonly queries: readonly NamedQuery[];
}

/** A database folder, and the queries in its `queries/`. */
export async function openWorkload(folder: string): Promise<Workload> {
  const database = await openDatabase(folder);
  const files = (await readdir(join(folder, "queries")).catch(() => [])).filter((file) => file.endsWith(".sql"));
  if (files.length === 0) fail("undefinedFile", `"${folder}" has no queries/*.sql`);
  files.sort((a, b) => a.localeCompare(b, "en", { numeric: true }));
  const read = async (file: string): Promise<NamedQuery> => ({
    name: basename(file, ".sql"),
    sql: await readTextFile(join(folder, "queries", file)),
  });
  return { name: basename(resolve(folder)), database, queries: await Promise.all(files.map(read)) };
}
