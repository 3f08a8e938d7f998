import type { DuckDBConnection } from "@duckdb/node-api";
import type { TableSchema } from "../../algebra/index.js";
import type { Database } from "../../database/index.js";
import { inDoubleQuotes } from "../export/dialect.js";
import { optionalPackage, type Session, textChunks } from "../session.js";
import { duckDbExpressions } from "./dialect.js";

async function copyTable(database: Database, table: TableSchema, connection: DuckDBConnection): Promise<void> {
  // A decimal that DuckDB cannot hold goes in as text. No exported plan reads it.
  const columns = table.columns.map((column) => `${inDoubleQuotes(column.name)} ${duckDbExpressions.typeName(column) ?? "text"}`);
  await connection.run(`CREATE TABLE ${inDoubleQuotes(table.name)} (${columns.join(", ")})`);
  const appender = await connection.createAppender(table.name);
  for (const chunk of textChunks(database, table)) {
    for (const row of chunk[0].keys()) {
      for (const { [row]: text } of chunk) text === null ? appender.appendNull() : appender.appendVarchar(text);
      appender.endRow();
    }
  }
  appender.closeSync();
}

export async function openDuckDb(
  database: Database,
  { threads, seconds }: { threads?: number; seconds?: number },
): Promise<Session & { connection: DuckDBConnection }> {
  const { DuckDBInstance, version } = await optionalPackage("@duckdb/node-api", () => import("@duckdb/node-api"));
  const instance = await DuckDBInstance.create(":memory:", {
    autoinstall_known_extensions: "false",
    ...(threads && { threads: `${threads}` }),
  });
  const connection = await instance.connect();
  return {
    connection,
    version: `DuckDB ${version().replace(/^v/, "")}`,
    load: (table) => copyTable(database, table, connection),
    async run(sql, settings = []) {
      await connection.run(["RESET disabled_optimizers", ...settings].join("; "));
      // It repeats, as an interrupt is lost if the query has not yet started.
      const timer = seconds && setInterval(() => connection.interrupt(), 1000 * seconds);
      const rows = (await connection.runAndReadAll(sql).finally(() => clearInterval(timer))).getRows();
      return rows.map((row) => row.map((value) => (value === null ? null : Object.is(value, -0) ? "-0" : String(value))));
    },
    async close() {
      connection.closeSync();
      instance.closeSync();
    },
  };
}
