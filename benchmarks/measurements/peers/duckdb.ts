import type { Database } from "../../../database/index.js";
import { openDuckDb } from "../../../engines/index.js";
import { medianMilliseconds } from "../../timing.js";
import type { Peer, PeerOptions } from "./peer.js";

export async function duckDbPeer(database: Database, { execute }: PeerOptions): Promise<Peer> {
  const { connection, version, load, close } = await openDuckDb(database, { threads: 1 });
  for (const table of database.tables) await load(table);
  // On empty tables these two would find the result empty, and skip the join search.
  if (!execute) await connection.run("SET disabled_optimizers = 'statistics_propagation,empty_result_pullup'");
  // Preparing plans a query, and spares DuckDB the drawing of EXPLAIN's boxes.
  const plan = async (sql: string): Promise<void> => (await connection.prepare(sql)).destroySync();
  return {
    planners: [{ name: version, time: (sql) => medianMilliseconds(() => (execute ? connection.runAndReadAll(sql) : plan(sql))) }],
    close,
  };
}
