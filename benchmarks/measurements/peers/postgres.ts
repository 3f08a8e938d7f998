import type { Database } from "../../../database/index.js";
import { openPostgres } from "../../../engines/index.js";
import { startServer } from "../../postgres-server.js";
import { medianMilliseconds } from "../../timing.js";
import type { Peer, PeerOptions, Planner } from "./peer.js";
import { RUN_SECONDS } from "./peer.js";

const ONE_PROCESS = ["SET jit = off", "SET max_parallel_workers_per_gather = 0"];
const EXHAUSTIVE = ["SET geqo = off", "SET join_collapse_limit = 1000", "SET from_collapse_limit = 1000"];

export async function postgresPeer(
  database: Database,
  { postgres, execute, seconds = RUN_SECONDS }: PeerOptions,
): Promise<Peer & { estimate(sql: string): Promise<number> }> {
  const server = postgres === undefined ? startServer() : { connection: postgres, stop: () => {} };
  const session = await openPostgres(database, server.connection, true).catch((error) => {
    server.stop();
    throw error;
  });
  const close = (): Promise<void> => session.close().finally(server.stop);
  const planner = (label: string, settings: readonly string[]): Planner => ({
    name: `${session.version}, ${label}`,
    async time(sql) {
      await session.run("SELECT", [
        ...ONE_PROCESS,
        ...settings,
        `SET statement_timeout = ${execute ? Math.ceil(1000 * seconds) : 0}`,
      ]);
      return medianMilliseconds(() => session.query(execute ? sql : `EXPLAIN (COSTS OFF) ${sql}`));
    },
  });
  const estimate = async (sql: string): Promise<number> =>
    JSON.parse(`${await session.run(`EXPLAIN (FORMAT JSON) ${sql}`, ONE_PROCESS)}`)[0].Plan["Plan Rows"];
  try {
    for (const table of database.tables) await session.load(table);
  } catch (error) {
    await close();
    throw error;
  }
  return { estimate, planners: [planner("default", []), ...(execute ? [] : [planner("exhaustive", EXHAUSTIVE)])], close };
}
