import { readdir } from "node:fs/promises";
import { basename, join, resolve } from "node:path";
import * as z from "zod";
import { type Database, openDatabase, readJsonFile, readTextFile } from "../database/index.js";
import type { CsvSettings } from "../storage/index.js";
import { fail, validate } from "../support/index.js";

export interface NamedQuery {
  readonly name: string;
  readonly sql: string;
}

export interface Workload {
  readonly name: string;
  readonly database: Database;
  readonly queries: readonly NamedQuery[];
}

const listFormat = z.array(z.object({ name: z.string().optional(), sql: z.string() }));

/** A database folder, and the queries in its `queries/`, or else those of a JSON list of `{ name, sql }`. */
export async function openWorkload(
  folder: string,
  { queryList, csv }: { queryList?: string; csv?: CsvSettings } = {},
): Promise<Workload> {
  const database = await openDatabase(folder, { csv });
  if (queryList !== undefined) {
    const listed = await readJsonFile(queryList, (json) => validate(listFormat, json, "list of queries"));
    return {
      name: basename(resolve(folder)),
      database,
      queries: listed.map(({ name, sql }, at) => ({ name: name ?? `${at + 1}`, sql })),
    };
  }
  const queries = await queriesIn(folder);
  return queries.length > 0
    ? { name: basename(resolve(folder)), database, queries }
    : fail("undefinedFile", `"${folder}" has no queries/*.sql`);
}

export async function queriesIn(folder: string): Promise<NamedQuery[]> {
  const files = (await readdir(join(folder, "queries")).catch(() => [])).filter((file) => file.endsWith(".sql"));
  files.sort((a, b) => a.localeCompare(b, "en", { numeric: true }));
  return Promise.all(
    files.map(async (file) => ({ name: basename(file, ".sql"), sql: await readTextFile(join(folder, "queries", file)) })),
  );
}
