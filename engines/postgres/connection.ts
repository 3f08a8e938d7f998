import type { Client } from "pg";
import { fail, optionalPackage } from "../../support/index.js";
import { onEngine } from "../session.js";
import type { RunSql } from "./catalog.js";
import { POSTGRES_SEMANTICS } from "./dialect.js";

export async function connect(connectionString: string): Promise<Client> {
  const { default: pg } = await optionalPackage("pg", () => import("pg"));
  if (!/^postgres(ql)?:\/\//.test(connectionString)) fail("invalidParameterValue", "a connection string starts with postgres://");
  return onEngine("PostgreSQL", async () => {
    const client = new pg.Client({ connectionString, connectionTimeoutMillis: 15_000 });
    // The query under way fails too, and that error is the one reported.
    client.on("error", () => {});
    await client.connect();
    return client;
  });
}

/** Runs an action on a connection, and closes it. */
export async function withPostgres<T>(connectionString: string, action: (run: RunSql) => Promise<T>): Promise<T> {
  const client = await connect(connectionString);
  return onEngine("PostgreSQL", () =>
    client
      .query(POSTGRES_SEMANTICS.join("; "))
      .then(() => action(async (sql, parameters) => (await client.query(sql, parameters)).rows))
      .finally(() => client.end()),
  );
}
