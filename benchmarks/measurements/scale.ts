// How planning copes with large joins: its time, and what the heuristics lose.

import { defaultRules, heuristicJoinRules } from "../../rules/index.js";
import { messageOf } from "../../support/index.js";
import { generateJoin, type JoinShape } from "../generated-joins.js";
import type { Progress, ResultTable } from "../result-table.js";
import { medianMilliseconds, percentile } from "../timing.js";
import { peakMegabytes } from "./peak-memory.js";
import type { PeerOptions } from "./peers/peer.js";
import { postgresPeer } from "./peers/postgres.js";

const LARGE_SHAPES: readonly JoinShape[] = ["chain", "star", "tree", "one-key star", "left-join chain", "left-join star"];
const WARM_UP_RUNS = 20;

async function timePostgres(shape: JoinShape, options: PeerOptions): Promise<number | undefined> {
  const { database, sql } = generateJoin(shape, 100);
  const peer = await postgresPeer(database, options);
  return peer.planners[0].time(sql).finally(peer.close);
}

export async function compareLargeJoins(options: PeerOptions, progress: Progress): Promise<ResultTable> {
  const rows = [];
  for (const shape of LARGE_SHAPES) {
    progress(`timing a ${shape}`);
    const [hundred, thousand] = [generateJoin(shape, 100), generateJoin(shape, 1000)];
    for (let run = 0; run < WARM_UP_RUNS; run++) hundred.plan();
    const ours = await medianMilliseconds(() => hundred.plan());
    const postgres = await timePostgres(shape, options).catch((error) => void progress(`skipping postgres: ${messageOf(error)}`));
    const started = performance.now();
    const [{ strategy }] = thousand.plan().search.joins;
    const large = performance.now() - started;
    const ratios = postgres ? [postgres, ours / postgres, large / postgres] : ["", "", ""];
    rows.push([shape, ours, large, ...ratios, peakMegabytes({ shape, size: 1000, rules: "default" }), strategy]);
  }
  const header = [
    "shape",
    "100: ms",
    "1,000: ms",
    "PostgreSQL, 100: ms",
    "100 / PostgreSQL",
    "1,000 / PostgreSQL",
    "1,000: peak MB",
    "1,000: strategy",
  ];
  return { title: "Planning 100 and 1,000 tables", header, rows };
}

const SMALL_JOINS = { shapes: ["chain", "cycle", "star", "tree"], sizes: [10, 13, 16], seeds: 10 } as const;

export function compareHeuristics(progress: Progress): ResultTable {
  progress("comparing the heuristics with the optimum");
  const joins = SMALL_JOINS.shapes.flatMap((shape) =>
    SMALL_JOINS.sizes.flatMap((size) => Array.from({ length: SMALL_JOINS.seeds }, (_, seed) => generateJoin(shape, size, seed))),
  );
  const optima = joins.map((join) => join.plan({ joinSpace: "bushy" }).plan.cost);
  // DP gets eight parts at a time, so that greedy ordering has something to decide.
  const rows = heuristicJoinRules(8).map((rule) => {
    const ratios = joins.map((join, index) => join.plan({ rules: [...defaultRules, rule] }).plan.cost / optima[index]);
    return [rule.name, percentile(ratios, 0.5), percentile(ratios, 0.95), percentile(ratios, 1)];
  });
  return {
    title: `Cost over the optimum, on ${joins.length} joins of 10 to 16 tables`,
    header: ["heuristic", "median", "95th percentile", "worst"],
    rows,
  };
}
