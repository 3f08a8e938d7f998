import type { AddressInfo } from "node:net";
import { basename, join, resolve } from "node:path";
import type { Command } from "commander";
import { demoWorkload, queriesIn, type Workload } from "../benchmarks/index.js";
import { writeWhole } from "../files/index.js";
import { quoteIdentifier } from "../sql/index.js";
import { fail } from "../support/index.js";
import { type DatabaseFlags, databaseAt, wholeNumber, withDatabaseFlags } from "./inputs.js";

const USUAL_PORT = 8642;

async function workloadOf(flags: DatabaseFlags): Promise<Workload> {
  if (flags.db === undefined) return demoWorkload();
  const [database, queries] = [await databaseAt(flags), await queriesIn(flags.db)];
  const counts = database.tables.map(({ name }) => ({ name, sql: `SELECT count(*) FROM ${quoteIdentifier(name)}` }));
  return { name: basename(resolve(flags.db)), database, queries: queries.length > 0 ? queries : counts };
}

async function playground({ port, out, ...flags }: DatabaseFlags & { port?: number; out?: string }): Promise<void> {
  if (port !== undefined && port > 65_535) fail("invalidParameterValue", "a port is at most 65535");
  const { playgroundFiles, serve } = await import("../viewer/index.js");
  const files = playgroundFiles(await workloadOf(flags));
  if (out !== undefined) {
    for (const [name, contents] of files) await writeWhole(join(out, name), contents());
    return console.error(
      `wrote the playground to ${out}, with the database's ${files.has("rows.json") ? "rows" : "statistics"}; any web server can host it`,
    );
  }
  const server = await serve(files, port ?? USUAL_PORT).catch((error) =>
    port === undefined && error.code === "EADDRINUSE" ? serve(files, 0) : Promise.reject(error),
  );
  console.log(`http://127.0.0.1:${(server.address() as AddressInfo).port}/`);
  console.error("Open that address. Ctrl-C ends the playground.");
}

export function addPlaygroundCommand(program: Command): void {
  withDatabaseFlags(program.command("playground").description("edit queries and rules in a browser, and watch the search"))
    .option("--port <port>", `on loopback (default: ${USUAL_PORT}, or any free one)`, wholeNumber)
    .option("--out <folder>", "write it as static files instead")
    .action(playground);
}
