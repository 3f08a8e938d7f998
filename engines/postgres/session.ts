// A PostgreSQL server, or PGlite. All happens in one transaction that is never committed, so a server is left as it was.
import { randomUUID } from "node:crypto";
import type { TableSchema } from "../../algebra/index.js";
import type { Database } from "../../database/index.js";
import { createTableSql, quoteIdentifier } from "../../sql/index.js";
import { optionalPackage, type Session, type TextRow, textChunks } from "../session.js";
import { connect } from "./connection.js";

interface Link {
  /** One statement. */
  query(sql: string, parameters?: readonly string[]): Promise<TextRow[]>;
  exec(statements: string): Promise<unknown>;
  close(): Promise<void>;
}

/** `query` runs under the settings of the last `run`, in a single round trip. */
type PostgresSession = Session & Pick<Link, "query">;

const arrayLiteral = (texts: TextRow): string =>
  `{${texts.map((text) => (text === null ? "NULL" : `"${text.replace(/["\\]/g, "\\$&")}"`))}}`;

/** Without foreign keys, which would slow the load down and ask for other tables. */
async function copyTable(database: Database, table: TableSchema, link: Link): Promise<void> {
  const name = quoteIdentifier(table.name);
  const lists = table.columns.map(({ type }, index) => `$${index + 1}::text::${type}[]`);
  await link.exec(createTableSql({ ...table, foreignKeys: [], checks: [] }));
  for (const chunk of textChunks(database, table))
    await link.query(`INSERT INTO ${name} SELECT * FROM unnest(${lists})`, chunk.map(arrayLiteral));
  for (const { columns } of table.indexes ?? []) await link.exec(`CREATE INDEX ON ${name} (${columns.map(quoteIdentifier)})`);
  if (database.data(table.name).length > 0) await link.exec(`ANALYZE ${name}`);
}

async function sessionOn(link: Link, database: Database, loads: boolean, seconds = 0): Promise<PostgresSession> {
  const schema = quoteIdentifier(`cascades_${randomUUID()}`);
  try {
    await link.exec(`BEGIN; ${loads ? `CREATE SCHEMA ${schema}; SET search_path = ${schema}` : "SET TRANSACTION READ ONLY"}`);
    await link.exec("SET DateStyle = ISO; SET extra_float_digits = 3; SAVEPOINT ready");
    const [[version]] = await link.query("SHOW server_version");
    return {
      version: `PostgreSQL ${version?.split(" ")[0]}`,
      query: link.query,
      close: link.close,
      async load(table) {
        if (!loads) return;
        await link.exec("ROLLBACK TO ready");
        await copyTable(database, table, link);
        await link.exec("SAVEPOINT ready");
      },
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
): Promise<PostgresSession> {
  const client = await connect(connectionString);
  const link: Link = {
    query: async (text, values = []) =>
      (await client.query({ text, values: [...values], rowMode: "array", types: { getTypeParser: () => asItIs } })).rows,
    exec: (statements) => client.query(statements),
    close: () => client.end(),
  };
  return sessionOn(link, database, loads, seconds);
}

export async function openPglite(database: Database): Promise<PostgresSession> {
  const { PGlite, types } = await optionalPackage("@electric-sql/pglite", () => import("@electric-sql/pglite"));
  const parsers = Object.fromEntries(Object.values(types).flatMap((oid) => (typeof oid === "number" ? [[oid, asItIs]] : [])));
  const embedded = new PGlite();
  const link: Link = {
    query: async (sql, parameters = []) =>
      (await embedded.query<TextRow>(sql, [...parameters], { rowMode: "array", parsers })).rows,
    exec: (statements) => embedded.exec(statements),
    close: () => embedded.close(),
  };
  return sessionOn(link, database, true);
}
