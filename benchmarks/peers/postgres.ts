import { randomUUID } from "node:crypto";
import type { Database } from "../../database/index.js";
import { quoteIdentifier } from "../../sql/index.js";
import { medianMilliseconds } from "../timing.js";
import { type Peer, type PeerOptions, type Planner, setupStatements } from "./peer.js";
import { startServer } from "./postgres-server.js";

const EXHAUSTIVE = "SET geqo = off; SET join_collapse_limit = 1000; SET from_collapse_limit = 1000";
const DEFAULTS = "RESET geqo; RESET join_collapse_limit; RESET from_collapse_limit";

/** Everything happens in a schema of its own and in one transaction, so a given server is left as it was. */
export async function openPostgres(database: Database, { postgres }: PeerOptions): Promise<Peer> {
  const { default: pg } = await import("pg");
  const server = postgres === undefined ? startServer() : undefined;
  const client = new pg.Client(server?.connection ?? postgres);
  const close = (): Promise<void> => client.end().finally(() => server?.stop());
  try {
    await client.connect();
    const schema = quoteIdentifier(`cascades_${randomUUID()}`);
    await client.query(`BEGIN; CREATE SCHEMA ${schema}; SET search_path = ${schema}; SET jit = off`);
    for (const statement of setupStatements(database)) await client.query(statement);
    for (const { name, indexes = [] } of database.tables) {
      for (const { columns } of indexes)
        await client.query(`CREATE INDEX ON ${quoteIdentifier(name)} (${columns.map(quoteIdentifier)})`);
      if ((await client.query(`SELECT FROM ${quoteIdentifier(name)} LIMIT 1`)).rowCount)
        await client.query(`ANALYZE ${quoteIdentifier(name)}`);
    }
    const [{ server_version }] = (await client.query("SHOW server_version")).rows;
    const planner = (label: string, settings: string): Planner => ({
      name: `PostgreSQL ${server_version.split(" ")[0]}, ${label}`,
      async time(sql) {
        await client.query(settings);
        return medianMilliseconds(() => client.query(`EXPLAIN (COSTS OFF) ${sql}`));
      },
    });
    return { planners: [planner("default", DEFAULTS), planner("exhaustive", EXHAUSTIVE)], close };
  } catch (error) {
    await close();
    throw error;
  }
}
