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
  /** How long Calcite may plan one query, or with `execute`, a peer may run it. */
  readonly seconds?: number;
}

export const RUN_SECONDS = 30;
