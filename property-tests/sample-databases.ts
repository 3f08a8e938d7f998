// Random databases for the project's own property suites.
import fc from "fast-check";
import type { Value } from "../algebra/index.js";
import { type Database, emptyDatabase } from "../database/index.js";
import { createTableSql } from "../sql/index.js";
import { arbitraryData } from "./arbitraries/data.js";
import { arbitrarySchema } from "./arbitraries/schemas.js";

/** FUZZ_SCALE is an eighth in `npm test`, and 1 in `npm run test:long`. Set it, or FUZZ_SEED, for more cases or others. */
export function effort(runs: number, least = 1): { seed: number; numRuns: number } {
  return {
    seed: Number(process.env.FUZZ_SEED ?? 1),
    numRuns: Math.max(least, Math.ceil(runs * Number(process.env.FUZZ_SCALE ?? 1))),
  };
}

/** SQL that creates and fills an `arbitrarySchema`. */
export function arbitrarySetup(tableCount = 3, maxRows = 4): fc.Arbitrary<string> {
  return fc.tuple(arbitrarySchema(tableCount), fc.nat()).map(([tables, seed]) => {
    const [{ inserts }] = fc.sample(arbitraryData(tables, { maxRows }), { seed, numRuns: 1 });
    return [...tables.map(createTableSql), inserts].join("\n");
  });
}

/** The sharding of an `arbitrarySetup`'s tables, which is no part of PostgreSQL's SQL. */
export const arbitrarySharding: fc.Arbitrary<string> = fc
  .array(
    fc.constantFrom(
      "replicated",
      "replicated = false",
      "sharded_by = 'a'",
      "sharded_by = 'a'",
      "sharded_by = 'b'",
      "sharded_by = 'a, b'",
    ),
    { minLength: 3, maxLength: 3 },
  )
  .map((options) => options.map((option, table) => `ALTER TABLE t${table} SET (${option});`).join("\n"));

export function databaseFrom(setup: string): Database {
  const database = emptyDatabase();
  database.exec(setup);
  return database;
}

export function bagOf({ rows }: { readonly rows: readonly (readonly Value[])[] }): string[] {
  return rows.map((row) => row.map(String).join(" ")).sort();
}
