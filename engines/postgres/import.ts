// Reads the schema and the planner's statistics of a live PostgreSQL database. It reads no table's rows.
import { type Database, emptyDatabase } from "../../database/index.js";
import type { StatisticsFile } from "../../stats/index.js";
import type { Warn } from "../../storage/index.js";
import { CascadesError, fail } from "../../support/index.js";
import { type RunSql, readCatalog } from "./catalog.js";
import { schemaStatements } from "./import-schema.js";
import { tableStatistics } from "./import-statistics.js";
import { serverTables } from "./server-tables.js";

interface ImportOptions {
  /** By default, all that the role may use. */
  readonly schema?: string;
  /** False leaves out common values and histograms. */
  readonly values?: boolean;
  readonly warn: Warn;
}

/** The binder knows which keys are of use. One that it would skip whenever the folder is opened is left out here, once. */
function takesKey(database: Database, statement: string, warn: Warn): boolean {
  const reasons: string[] = [];
  try {
    database.exec(statement, { onSkip: (reason) => reasons.push(reason) });
  } catch (error) {
    if (!(error instanceof CascadesError)) throw error;
    reasons.push(`skipped a key: ${error.reason}`);
  }
  for (const reason of reasons) warn(reason);
  return reasons.length === 0;
}

/** The contents of a database folder's schema.sql and statistics.json. */
export async function importPostgres(
  run: RunSql,
  { schema, values = true, warn }: ImportOptions,
): Promise<{ schemaSql: string; statistics: StatisticsFile }> {
  const catalog = await readCatalog(run, schema);
  if (catalog.tables.length === 0)
    fail(
      "undefinedTable",
      `the database has no tables in ${schema === undefined ? "any schema of this role" : `schema "${schema}"`}`,
    );
  const tables = serverTables(catalog);
  const { required, keys, ending } = schemaStatements(catalog, tables, warn);
  const database = emptyDatabase();
  for (const statement of required) database.exec(statement);
  const statements = [...required, ...keys.filter((key) => takesKey(database, key, warn)), ...ending];

  // Tables are listed in the order of their creation.
  const declared = database.tables;
  const entries = [...tables.values()].flatMap((table, at) => {
    const statistics = tableStatistics(table, declared[at], values, warn);
    return statistics ? [[declared[at].name, statistics] as const] : [];
  });
  return { schemaSql: `${statements.join("\n")}\n`, statistics: { version: 1, tables: Object.fromEntries(entries) } };
}
