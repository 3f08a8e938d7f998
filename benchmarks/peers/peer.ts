import type { TableSchema } from "../../algebra/index.js";
import type { Database } from "../../database/index.js";
import { createTableSql, quoteIdentifier } from "../../sql/index.js";

export interface Planner {
  readonly name: string;
  /** Milliseconds from SQL text to a plan, or with `execute` to the rows, or undefined if it gave up. */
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
  /** Time whole queries, and not just their planning. */
  readonly execute?: boolean;
  /** How long Calcite may plan one query. */
  readonly seconds?: number;
}

/** Without foreign keys, which would slow the load down, and which no peer's join search needs. */
export function peerTableSql(table: TableSchema): string {
  return createTableSql({ ...table, foreignKeys: [], checks: [] });
}

const ROWS_PER_CHUNK = 20_000;

/** A table's rows in chunks, each with one list of texts for each column. */
export function* textChunks(database: Database, { name, columns }: TableSchema): Generator<(string | null)[][]> {
  const { rows } = database.query(`SELECT * FROM ${quoteIdentifier(name)}`);
  for (let start = 0; start < rows.length; start += ROWS_PER_CHUNK) {
    const chunk = rows.slice(start, start + ROWS_PER_CHUNK);
    yield columns.map((_, at) => chunk.map((row) => (row[at] === null ? null : String(row[at]))));
  }
}
