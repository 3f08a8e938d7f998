// Join queries of any shape and size, over tables that have statistics and no rows.

import { type Database, describedDatabase, type OptimizerOptions } from "../database/index.js";
import type { Optimized } from "../memo/index.js";
import { type GraphShape, joinGraphOf } from "../rules/index.js";
import { seededRandom } from "../support/index.js";

/** In a `one-key star` all tables join on the same column, so that its equalities form a single class. */
export type JoinShape = GraphShape | "snowflake" | "tree" | "one-key star" | "left-join star" | "left-join chain";

interface GeneratedJoin {
  readonly database: Database;
  readonly sql: string;
  /** From the SQL text. */
  plan(options?: OptimizerOptions): Optimized;
}

function edgesOf(shape: JoinShape, size: number, random: () => number): readonly (readonly [number, number])[] {
  // A star of about the square root of the tables, each with a like number of its own.
  if (shape === "snowflake")
    return Array.from({ length: size - 1 }, (_, index) => [Math.floor(index / Math.floor(Math.sqrt(size))), index + 1]);
  if (shape === "tree") return Array.from({ length: size - 1 }, (_, index) => [Math.floor(random() * (index + 1)), index + 1]);
  return joinGraphOf(shape.split(" ").at(-1) as GraphShape, size).edges;
}

/** Tables have from 10 to a million rows. Each join matches a key, and keeps from a third to three times the rows. */
export function generateJoin(shape: JoinShape, size: number, seed = 1): GeneratedJoin {
  const random = seededRandom(seed);
  const edges = edgesOf(shape, size, random);
  const rows = Array.from({ length: size }, () => Math.round(10 ** (1 + 5 * random())));
  const columnFor = (edge: number): string => (shape === "one-key star" ? "k" : `k${edge}`);
  const distinct = rows.map(() => new Map<string, number>());
  const conditions = rows.map((): string[] => []);
  for (const [edge, [a, b]] of edges.entries()) {
    const values = rows[b] * 3 ** (2 * random() - 1);
    for (const table of [a, b]) distinct[table].set(columnFor(edge), table === b ? values : Math.min(values, rows[a]));
    conditions[b].push(`t${a}.${columnFor(edge)} = t${b}.${columnFor(edge)}`);
  }
  const schema = distinct.map(
    (columns, table) => `CREATE TABLE t${table} (v integer, ${[...columns.keys()].map((name) => `${name} integer`)});`,
  );
  const database = describedDatabase(schema.join("\n"), (name) => {
    const table = Number(name.slice(1));
    return { rows: rows[table], column: (column) => ({ nullFraction: 0, distinct: distinct[table].get(column) }) };
  });
  const from = shape.startsWith("left-join")
    ? rows.map((_, table) => (table === 0 ? "t0" : `LEFT JOIN t${table} ON ${conditions[table].join(" AND ")}`)).join(" ")
    : `${rows.map((_, table) => `t${table}`).join(", ")} WHERE ${conditions.flat().join(" AND ")}`;
  const sql = `SELECT t0.v FROM ${from}`;
  return { database, sql, plan: (options) => database.optimize(sql, options) };
}
