import type { Database } from "../../../database/index.js";
import { openDuckDb } from "../../../engines/index.js";
import { medianMilliseconds } from "../../timing.js";
import type { Peer, PeerOptions } from "./peer.js";
import { RUN_SECONDS } from "./peer.js";

export async function duckDbPeer(database: Database, { execute, seconds = RUN_SECONDS }: PeerOptions): Promise<Peer> {
  const { connection, version, load, close } = await openDuckDb(database, { threads: 1 });
  for (const table of database.tables) await load(table);
  // On empty tables these two would find the result empty, and skip the join search.
  if (!execute) await connection.run("SET disabled_optimizers = 'statistics_propagation,empty_result_pullup'");
  // Preparing plans a query, and spares DuckDB the drawing of EXPLAIN's boxes.
  const plan = async (sql: string): Promise<void> => (await connection.prepare(sql)).destroySync();
  const run = (sql: string): Promise<unknown> => {
    const timer = setTimeout(() => connection.interrupt(), 1000 * seconds);
    return connection.runAndReadAll(sql).finally(() => clearTimeout(timer));
  };
  return {
    planners: [{ name: version, time: (sql) => medianMilliseconds(() => (execute ? run(sql) : plan(sql))) }],
    close,
  };
}
