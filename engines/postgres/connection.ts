import { CascadesError, fail, messageOf } from "../../algebra/index.js";
import type { RunSql } from "./import.js";

/** Runs an action on a connection, and closes it. No error repeats the connection string, which may hold a password. */
export async function withPostgres<T>(connectionString: string, action: (run: RunSql) => Promise<T>): Promise<T> {
  const { default: pg } = await import("pg").catch(() =>
    fail("undefinedObject", 'PostgreSQL needs the package "pg"; run `npm install pg`'),
  );
  if (!/^postgres(ql)?:\/\//.test(connectionString)) fail("invalidParameterValue", "a connection string starts with postgres://");
  try {
    const client = new pg.Client({ connectionString, connectionTimeoutMillis: 15_000 });
    // The query under way fails too, and that error is the one reported.
    client.on("error", () => {});
    await client.connect();
    return await action(async (sql, parameters) => (await client.query(sql, parameters)).rows).finally(() => client.end());
  } catch (error) {
    if (error instanceof CascadesError) throw error;
    return fail("connectionFailure", `PostgreSQL: ${messageOf(error) || (error as NodeJS.ErrnoException).code}`);
  }
}
