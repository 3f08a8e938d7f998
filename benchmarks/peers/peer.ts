import { type Datum, parseDatum } from "../../algebra/index.js";
import type { Database } from "../../database/index.js";
import { createTableSql, insertSql, quoteIdentifier } from "../../sql/index.js";

export interface Planner {
  readonly name: string;
  /** Milliseconds from SQL text to a plan, or undefined if it gave up. */
  time(sql: string): Promise<number | undefined>;
}

/** Another system, set up with a database's tables. */
export interface Peer {
  readonly planners: readonly Planner[];
  close(): Promise<void>;
}

export interface PeerOptions {
  /** A connection string. Without one, a PostgreSQL server is started. */
  readonly postgres?: string;
  /** How long Calcite may plan one query. */
  readonly seconds?: number;
}

const ROWS_PER_INSERT = 2000;

/** Statements that copy a database's tables and rows. */
export function* setupStatements(database: Database): Generator<string> {
  for (const table of database.tables) {
    // Foreign keys would slow the load down, and no peer's join search uses them.
    yield createTableSql({ ...table, foreignKeys: [], checks: [] });
    const { rows } = database.query(`SELECT * FROM ${quoteIdentifier(table.name)}`);
    for (let start = 0; start < rows.length; start += ROWS_PER_INSERT) {
      const toData = (row: (typeof rows)[number]): Datum[] =>
        row.map((value, at) => (value === null ? null : parseDatum(String(value), table.columns[at].type)));
      yield insertSql(table, rows.slice(start, start + ROWS_PER_INSERT).map(toData));
    }
  }
}
