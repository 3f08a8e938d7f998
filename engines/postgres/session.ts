// A PostgreSQL server, or PGlite. All happens in one transaction that is never committed, so a server is left as it was.

import { randomUUID } from "node:crypto";
import type { Database } from "../../database/index.js";
import { quoteIdentifier } from "../../sql/index.js";
import type { Warn } from "../../storage/index.js";
import { optionalPackage } from "../../support/index.js";
import type { Session, TextRow } from "../session.js";
import { connect } from "./connection.js";
import { copyTable, createEnum } from "./copies.js";
import { firstOnPath, POSTGRES_SEMANTICS } from "./dialect.js";
import { warnOfOwnTables } from "./own-tables.js";

export interface Link {
  /** One statement. */
  query(sql: string, parameters?: readonly string[]): Promise<TextRow[]>;
  exec(statements: string): Promise<unknown>;
  close(): Promise<void>;
}

/** `query` runs under the settings of the last `run`, in a single round trip. */
type PostgresSession = Session & Pick<Link, "query">;

async function sessionOn(link: Link, database: Database, loads: boolean, seconds = 0, warn?: Warn): Promise<PostgresSession> {
  const schema = quoteIdentifier(`cascades_${randomUUID()}`);
  /** Makes a change that later queries see. The server's own tables need none. */
  async function lasting(change: () => Promise<void>): Promise<void> {
    if (!loads) return;
    await link.exec("ROLLBACK TO ready");
    await change();
    await link.exec("SAVEPOINT ready");
  }
  try {
    await link.exec(`BEGIN; ${loads ? `CREATE SCHEMA ${schema}; SET search_path = ${schema}` : "SET TRANSACTION READ ONLY"}`);
    await link.exec([...POSTGRES_SEMANTICS, ...(loads ? [] : [firstOnPath("pg_catalog")]), "SAVEPOINT ready"].join("; "));
    if (!loads && warn) await warnOfOwnTables(database, link, warn);
    const [[version]] = await link.query("SHOW server_version");
    return {
      version: `PostgreSQL ${version?.split(" ")[0]}`,
      hasOwnTables: !loads,
      query: link.query,
      close: link.close,
      load: (table) => lasting(() => copyTable(database, table, link)),
      declare: (type) => lasting(() => createEnum(type, link)),
      async run(sql, settings = []) {
        // Going back undoes the last query's settings, and recovers from its failure.
        await link.exec(
          ["ROLLBACK TO ready", ...(seconds ? [`SET statement_timeout = ${Math.ceil(1000 * seconds)}`] : []), ...settings].join(
            "; ",
          ),
        );
        return link.query(sql);
      },
    };
  } catch (error) {
    await link.close();
    throw error;
  }
}

const asItIs = (text: string): string => text;

export async function openPostgres(
  database: Database,
  connectionString: string,
  loads: boolean,
  seconds = 0,
  warn?: Warn,
): Promise<PostgresSession> {
  const client = await connect(connectionString);
  const link: Link = {
    query: async (text, values = []) =>
      (await client.query({ text, values: [...values], rowMode: "array", types: { getTypeParser: () => asItIs } })).rows,
    exec: (statements) => client.query(statements),
    close: () => client.end(),
  };
  return sessionOn(link, database, loads, seconds, warn);
}

export async function openPglite(database: Database): Promise<PostgresSession> {
  const { PGlite } = await optionalPackage("@electric-sql/pglite", () => import("@electric-sql/pglite"));
  const embedded = new PGlite();
  const { rows: types } = await embedded.query<{ oid: number }>("SELECT oid FROM pg_type");
  const parsers = Object.fromEntries(types.map(({ oid }) => [oid, asItIs]));
  const link: Link = {
    query: async (sql, parameters = []) =>
      (await embedded.query<TextRow>(sql, [...parameters], { rowMode: "array", parsers })).rows,
    exec: (statements) => embedded.exec(statements),
    close: () => embedded.close(),
  };
  return sessionOn(link, database, true);
}
