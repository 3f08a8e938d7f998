import { randomUUID } from "node:crypto";
import type { Client } from "pg";
import type { TableSchema } from "../../algebra/index.js";
import type { Database } from "../../database/index.js";
import { quoteIdentifier } from "../../sql/index.js";
import { medianMilliseconds } from "../timing.js";
import { type Peer, type PeerOptions, type Planner, peerTableSql, textChunks } from "./peer.js";
import { startServer } from "./postgres-server.js";

const EXHAUSTIVE = "SET geqo = off; SET join_collapse_limit = 1000; SET from_collapse_limit = 1000";
const DEFAULTS = "RESET geqo; RESET join_collapse_limit; RESET from_collapse_limit";

async function copyTable(database: Database, table: TableSchema, client: Client): Promise<void> {
  const name = quoteIdentifier(table.name);
  const lists = table.columns.map(({ type }, index) => `$${index + 1}::${type}[]`);
  let hasRows = false;
  await client.query(peerTableSql(table));
  for (const chunk of textChunks(database, table)) {
    await client.query(`INSERT INTO ${name} SELECT * FROM unnest(${lists})`, chunk);
    hasRows = true;
  }
  for (const { columns } of table.indexes ?? []) await client.query(`CREATE INDEX ON ${name} (${columns.map(quoteIdentifier)})`);
  if (hasRows) await client.query(`ANALYZE ${name}`);
}

/** Everything happens in a schema of its own and in one transaction, so a given server is left as it was. */
export async function openPostgres(
  database: Database,
  { postgres, execute }: PeerOptions,
): Promise<Peer & { estimate(sql: string): Promise<number> }> {
  const { default: pg } = await import("pg");
  const server = postgres === undefined ? startServer() : undefined;
  const client = new pg.Client(server?.connection ?? postgres);
  const close = (): Promise<void> => client.end().finally(() => server?.stop());
  try {
    await client.connect();
    const schema = quoteIdentifier(`cascades_${randomUUID()}`);
    await client.query(`BEGIN; CREATE SCHEMA ${schema}; SET search_path = ${schema}; SET jit = off`);
    await client.query("SET max_parallel_workers_per_gather = 0");
    for (const table of database.tables) await copyTable(database, table, client);
    const [{ server_version }] = (await client.query("SHOW server_version")).rows;
    await client.query("SAVEPOINT loaded");
    const planner = (label: string, settings: string): Planner => ({
      name: `PostgreSQL ${server_version.split(" ")[0]}, ${label}`,
      async time(sql) {
        // Going back to the savepoint also recovers from a query that failed.
        await client.query(`ROLLBACK TO loaded; ${settings}`);
        return medianMilliseconds(() => client.query(execute ? sql : `EXPLAIN (COSTS OFF) ${sql}`));
      },
    });
    const estimate = async (sql: string): Promise<number> =>
      (await client.query(`EXPLAIN (FORMAT JSON) ${sql}`)).rows[0]["QUERY PLAN"][0].Plan["Plan Rows"];
    return { estimate, planners: [planner("default", DEFAULTS), ...(execute ? [] : [planner("exhaustive", EXHAUSTIVE)])], close };
  } catch (error) {
    await close();
    throw error;
  }
}
