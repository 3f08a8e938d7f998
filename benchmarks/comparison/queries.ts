// The queries that a comparison runs.

import { existsSync } from "node:fs";
import { join } from "node:path";
import type { Database } from "../../database/index.js";
import type { CsvSettings } from "../../storage/index.js";
import { demoWorkload } from "../demo.js";
import { generateJoin } from "../generated-joins.js";
import { type NamedQuery, openWorkload } from "../workload.js";

export interface BenchQuery extends NamedQuery {
  readonly workload: string;
  readonly database: Database;
  /** The path of its true row counts, if it has any. */
  readonly cardinalities?: string;
}

const GENERATED = { shapes: ["chain", "cycle", "star", "snowflake", "clique"], sizes: [4, 6, 8, 10] } as const;

export async function queriesOf(folder: string | undefined, seed: number, csv?: CsvSettings): Promise<BenchQuery[]> {
  const { name: workload, database, queries } = folder === undefined ? demoWorkload() : await openWorkload(folder, { csv });
  const own = queries.map((query): BenchQuery => {
    const file = folder && join(folder, "cardinalities", `${query.name}.json`);
    return { ...query, workload, database, cardinalities: file && existsSync(file) ? file : undefined };
  });
  if (folder !== undefined) return own;
  const generated = GENERATED.shapes.flatMap((shape) =>
    GENERATED.sizes.map(
      (size): BenchQuery => ({
        ...generateJoin(shape, size, seed * 100 + size),
        workload: "generated",
        name: `${shape}-${size}`,
      }),
    ),
  );
  return [...own, ...generated];
}
