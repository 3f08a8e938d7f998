import type { Database } from "../../database/index.js";
import { medianMilliseconds } from "../timing.js";
import { type Peer, type PeerOptions, peerTableSql, textChunks } from "./peer.js";

export async function openDuckDb(database: Database, { execute }: PeerOptions): Promise<Peer> {
  const { DuckDBInstance, version } = await import("@duckdb/node-api");
  const instance = await DuckDBInstance.create(":memory:", { threads: "1" });
  const connection = await instance.connect();
  for (const table of database.tables) {
    await connection.run(peerTableSql(table));
    const appender = await connection.createAppender(table.name);
    for (const chunk of textChunks(database, table)) {
      for (const row of chunk[0].keys()) {
        for (const column of chunk) column[row] === null ? appender.appendNull() : appender.appendVarchar(column[row]);
        appender.endRow();
      }
    }
    appender.closeSync();
  }
  // On empty tables these two would find the result empty, and skip the join search.
  if (!execute) await connection.run("SET disabled_optimizers = 'statistics_propagation,empty_result_pullup'");
  // Preparing plans a query, and spares DuckDB the drawing of EXPLAIN's boxes.
  const plan = async (sql: string): Promise<void> => (await connection.prepare(sql)).destroySync();
  return {
    planners: [
      {
        name: `DuckDB ${version().replace(/^v/, "")}`,
        time: (sql) => medianMilliseconds(() => (execute ? connection.runAndReadAll(sql) : plan(sql))),
      },
    ],
    async close() {
      connection.closeSync();
      instance.closeSync();
    },
  };
}
