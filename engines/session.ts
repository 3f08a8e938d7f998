// What every engine has to offer.
import { type ColumnSchema, type Enum, formatDatum, type PresentDatum, type TableSchema } from "../algebra/index.js";
import type { Database } from "../database/index.js";
import { CascadesError, fail, messageOf } from "../support/index.js";
import type { Pin } from "./postgres/pins.js";

export type TextRow = readonly (string | null)[];

export interface Session {
  readonly version: string;
  /** Set if it reads tables of its own, in their schemas, and gets no copies. */
  readonly hasOwnTables?: boolean;
  /** How PostgreSQL is made to follow a plan. Other engines have none. */
  readonly pin?: Pin;
  /** Makes a table of the database known to the engine. */
  load(table: TableSchema): Promise<void>;
  /** Makes an enum known to an engine that needs its type. */
  declare?(type: Enum): Promise<void>;
  /** The settings hold for this query alone. */
  run(sql: string, settings?: readonly string[]): Promise<TextRow[]>;
  close(): Promise<void>;
}

/** Only the message is kept of an engine's error, since the rest may hold a password. */
export async function onEngine<T>(engine: string, action: () => Promise<T>): Promise<T> {
  try {
    return await action();
  } catch (error) {
    if (error instanceof CascadesError) throw error;
    return fail("engineFailure", `${engine}: ${messageOf(error) || (error as NodeJS.ErrnoException).code}`);
  }
}

const ROWS_PER_CHUNK = 20_000;

/** A table's rows in chunks, each with one list of texts for each column. */
export function* textChunks(
  database: Database,
  { name, columns }: TableSchema,
  textOf = (datum: PresentDatum, { type }: ColumnSchema): string => formatDatum(datum, type),
): Generator<TextRow[]> {
  const data = database.data(name);
  for (let start = 0; start < data.length && columns.length > 0; start += ROWS_PER_CHUNK) {
    yield columns.map((column) =>
      data
        .vector(column.name)
        .slice(start, start + ROWS_PER_CHUNK)
        .toArray()
        .map((datum) => (datum === null ? null : textOf(datum, column))),
    );
  }
}
