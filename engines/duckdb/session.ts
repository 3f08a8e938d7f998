import type { DuckDBConnection } from "@duckdb/node-api";
import { type ColumnSchema, formatDatum, type PresentDatum, type TableSchema } from "../../algebra/index.js";
import type { Database } from "../../database/index.js";
import { fail, messageOf, optionalPackage } from "../../support/index.js";
import { inDoubleQuotes } from "../export/dialect.js";
import { EngineNames } from "../export/names.js";
import { type Session, textChunks } from "../session.js";
import { DUCKDB_SEMANTICS, duckDbDialect } from "./dialect.js";
import { duckDbExpressions } from "./expressions.js";
import { fromDuckDb, toDuckDb } from "./values.js";

async function copyTable(database: Database, table: TableSchema, connection: DuckDBConnection): Promise<void> {
  const names = new EngineNames(duckDbDialect, database.tables);
  const name = names.table(table);
  const types = new Map(table.columns.map((column) => [column, duckDbExpressions.columnType(column)]));
  const textOf = (datum: PresentDatum, column: ColumnSchema): string =>
    (types.get(column) ? toDuckDb : formatDatum)(datum, column.type);
  const columns = [...types].map(([column, type = "text"]) => `${inDoubleQuotes(names.column(table, column.name))} ${type}`);
  await connection.run(`CREATE TABLE ${inDoubleQuotes(name)} (${columns.join(", ")})`);
  const appender = await connection.createAppender(name);
  try {
    for (const chunk of textChunks(database, table, textOf)) {
      for (const row of chunk[0].keys()) {
        for (const { [row]: text } of chunk) text === null ? appender.appendNull() : appender.appendVarchar(text);
        appender.endRow();
      }
    }
    appender.closeSync();
  } catch (error) {
    // The next query that reads the table starts afresh.
    await connection.run(`DROP TABLE ${inDoubleQuotes(name)}`);
    throw error;
  }
}

/** DuckDB cannot decorrelate every subquery, and tells so only when it plans one. */
function refuseOrRethrow(error: unknown): never {
  const lack = /^Not implemented Error: (.*)/.exec(messageOf(error));
  if (lack) fail("featureNotSupported", `DuckDB cannot run this plan: ${lack[1]}`);
  throw error;
}

export async function openDuckDb(
  database: Database,
  { threads, seconds }: { threads?: number; seconds?: number },
): Promise<Session & { connection: DuckDBConnection }> {
  const api = await optionalPackage("@duckdb/node-api", () => import("@duckdb/node-api"));
  const instance = await api.DuckDBInstance.create(":memory:", {
    autoinstall_known_extensions: "false",
    ...(threads && { threads: `${threads}` }),
  });
  const connection = await instance.connect();
  await connection.run(DUCKDB_SEMANTICS.join("; "));
  return {
    connection,
    version: `DuckDB ${api.version().replace(/^v/, "")}`,
    load: (table) => copyTable(database, table, connection),
    async run(sql, settings = []) {
      await connection.run(["RESET disabled_optimizers", "RESET enable_caching_operators", ...settings].join("; "));
      // It repeats, as an interrupt is lost if the query has not yet started.
      const timer = seconds && setInterval(() => connection.interrupt(), 1000 * seconds);
      const rows = (
        await connection
          .runAndReadAll(sql)
          .catch(refuseOrRethrow)
          .finally(() => clearInterval(timer))
      ).getRows();
      return rows.map((row) => row.map((value) => fromDuckDb(value, api)));
    },
    async close() {
      connection.closeSync();
      instance.closeSync();
    },
  };
}
