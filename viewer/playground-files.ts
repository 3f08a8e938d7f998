// The playground is static files: its code, and one database.

import type { Workload } from "../benchmarks/index.js";
import { textChunks } from "../engines/index.js";
import { writeStatistics } from "../stats/index.js";
import { sum } from "../support/index.js";
import { bundled, playgroundPage } from "./pages.js";
import type { DatabaseFile, RowsFile } from "./protocol.js";

/** A page cannot hold many more. Beyond this it only plans. */
const MAX_VALUES = 15_000_000;

/** By name, what makes each file's contents. */
export type Files = ReadonlyMap<string, () => string | Buffer>;

export function playgroundFiles({ name, database, queries }: Workload): Files {
  const { tables, catalog, schemaSql } = database;
  const hasRows = sum(tables.map((table) => table.columns.length * database.data(table.name).length)) <= MAX_VALUES;
  const described = (): DatabaseFile => ({
    name,
    schema: schemaSql,
    statistics: writeStatistics(tables, catalog),
    examples: queries,
    hasRows,
  });
  const rows = (): RowsFile => tables.map((table) => [...textChunks(database, table)]);
  return new Map<string, () => string | Buffer>([
    ["index.html", playgroundPage],
    ...["playground.js", "worker.js", "libpg-query.wasm", "licences.txt"].map((file) => [file, () => bundled(file)] as const),
    ["database.json", () => JSON.stringify(described())],
    ...(hasRows ? [["rows.json", () => JSON.stringify(rows())] as const] : []),
  ]);
}
