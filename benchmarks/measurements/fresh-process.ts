// A program that opens a folder and answers queries, as a user's would. It reads a `Task`, and prints an `Outcome`.
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { json } from "node:stream/consumers";
import { ownPeakMegabytes } from "./own-peak.js";

export interface Task {
  readonly system: "cascades" | "duckdb";
  readonly folder: string;
  readonly queries: readonly string[];
}

export interface Outcome {
  /** Without starting the process and importing the system. */
  readonly workMilliseconds: number;
  readonly peakMegabytes: number;
  /** In all the answers. */
  readonly rows: number;
}

/** Opens a folder, and gives what answers a query with its number of rows. */
type Open = (folder: string) => Promise<(sql: string) => number | Promise<number>>;

async function importCascades(): Promise<Open> {
  const { openDatabase } = await import("cascades-lab");
  return async (folder) => {
    const database = await openDatabase(folder);
    return (sql) => database.query(sql).rows.length;
  };
}

async function importDuckDb(): Promise<Open> {
  const { DuckDBInstance, quotedIdentifier } = await import("@duckdb/node-api");
  return async (folder) => {
    const instance = await DuckDBInstance.create(":memory:", { threads: "1", autoinstall_known_extensions: "false" });
    const connection = await instance.connect();
    for (const file of readdirSync(join(folder, "data"))) {
      const [, table, format] = /^(.+)\.(parquet|csv)$/.exec(file) ?? [];
      if (table)
        await connection.run(`CREATE TABLE ${quotedIdentifier(table)} AS FROM read_${format}($1)`, [join(folder, "data", file)]);
    }
    return async (sql) => (await connection.runAndReadAll(sql)).getRows().length;
  };
}

const { system, folder, queries } = (await json(process.stdin)) as Task;
const open = await (system === "cascades" ? importCascades() : importDuckDb());
const started = performance.now();
const answer = await open(folder);
let rows = 0;
for (const sql of queries) rows += await answer(sql);
const outcome: Outcome = { workMilliseconds: performance.now() - started, peakMegabytes: ownPeakMegabytes(), rows };
console.log(JSON.stringify(outcome));
