// Our plans against an engine's own, both run by that engine.

import type { OptimizerOptions } from "../database/index.js";
import { type Engine, type EngineName, type EngineOptions, openEngine, optimizeFor } from "../engines/index.js";
import { messageOf, sum } from "../support/index.js";
import { startServer } from "./postgres-server.js";
import type { Progress, ResultTable } from "./result-table.js";
import { geometricMean } from "./timing.js";
import type { Workload } from "./workload.js";

const RUNS = 3;
/** Anything slower is run once. */
const REPEAT_BELOW_MILLISECONDS = 5000;

/** The best time of each action. They take turns. */
async function bestTimes(actions: readonly (() => Promise<unknown>)[]): Promise<number[]> {
  const best = actions.map(() => Infinity);
  for (let round = 0; round < RUNS; round++) {
    for (const [at, action] of actions.entries()) {
      if (round > 0 && best[at] > REPEAT_BELOW_MILLISECONDS) continue;
      const started = performance.now();
      await action();
      best[at] = Math.min(best[at], performance.now() - started);
    }
  }
  return best;
}

async function timeQueries(
  engine: Engine,
  { name, database, queries }: Workload,
  options: OptimizerOptions,
  progress: Progress,
): Promise<ResultTable> {
  await engine.run("SELECT 1", [], database.tables);
  // The exported plan switches the JIT compiler off, and should not win by that.
  const alike = engine.target === "postgres" ? ["SET jit = off"] : [];
  const rows: [string, number, number, number][] = [];
  for (const query of queries) {
    progress(`timing ${query.name}`);
    try {
      const { sql, settings } = engine.export(optimizeFor(engine.target, database, query.sql, options).plan);
      const blaming = (whose: string) => (error: unknown) =>
        Promise.reject(new Error(`${whose} plan failed: ${messageOf(error)}`));
      const [ours, own] = await bestTimes([
        () => engine.run(sql, settings, []).catch(blaming("our")),
        () => engine.run(query.sql, alike, []).catch(blaming("its own")),
      ]);
      rows.push([query.name, ours, own, ours / own]);
    } catch (error) {
      progress(`skipping ${query.name}: ${messageOf(error)}`);
    }
  }
  const [ours, own] = [sum(rows.map((row) => row[1])), sum(rows.map((row) => row[2]))];
  return {
    title: `${rows.length} of ${queries.length} queries of ${name} on ${engine.version}`,
    header: ["query", "our plan: ms", "its own: ms", "ours / its own"],
    rows:
      rows.length > 0
        ? [...rows, ["total", ours, own, ours / own], ["geometric mean", "", "", geometricMean(rows.map((row) => row[3]))]]
        : [],
  };
}

/** Without a connection string, PostgreSQL is a server of our own. */
export async function compareOnEngine(
  name: EngineName,
  workload: Workload,
  engineOptions: EngineOptions,
  options: OptimizerOptions,
  progress: Progress,
): Promise<ResultTable> {
  const server = name === "postgres" && engineOptions.connection === undefined ? startServer() : undefined;
  try {
    const engine = await openEngine(
      name,
      workload.database,
      server ? { ...engineOptions, connection: server.connection, load: true } : engineOptions,
    );
    return await timeQueries(engine, workload, options, progress).finally(() => engine.close());
  } finally {
    server?.stop();
  }
}
