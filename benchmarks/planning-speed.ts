// Planning time, from SQL text to a plan, beside other systems.
import { fail, messageOf, sum } from "../algebra/index.js";
import type { Database, OptimizerOptions } from "../database/index.js";
import { openCalcite } from "./peers/calcite.js";
import { openDuckDb } from "./peers/duckdb.js";
import type { Peer, PeerOptions, Planner } from "./peers/peer.js";
import { openPostgres } from "./peers/postgres.js";
import type { Progress, ResultTable } from "./result-table.js";
import { geometricMean, medianMilliseconds } from "./timing.js";
import type { NamedQuery, Workload } from "./workload.js";

const PEERS = { postgres: openPostgres, duckdb: openDuckDb, calcite: openCalcite } satisfies Record<
  string,
  (database: Database, options: PeerOptions) => Promise<Peer>
>;
export const PEER_NAMES = Object.keys(PEERS) as (keyof typeof PEERS)[];

export interface PlanningSpeedOptions extends PeerOptions {
  readonly peers: readonly (keyof typeof PEERS)[];
  readonly optimizer: OptimizerOptions;
}

/** Enough planning for the JIT compiler to have done its work, as it soon has in any real use. */
const WARM_UP_MILLISECONDS = 3000;

async function timeAll(planner: Planner, queries: readonly NamedQuery[], progress: Progress): Promise<(number | undefined)[]> {
  progress(`timing ${planner.name}`);
  const times: (number | undefined)[] = [];
  for (const { name, sql } of queries) {
    times.push(
      await planner.time(sql).catch((error) => void progress(`${planner.name} cannot plan ${name}: ${messageOf(error)}`)),
    );
  }
  return times;
}

/** Ratios are taken over the queries that both sides planned. */
function summary(
  name: string,
  times: readonly (number | undefined)[],
  ours: readonly (number | undefined)[],
): (string | number)[] {
  const pairs = times.flatMap((time, index) => (time !== undefined && ours[index] !== undefined ? [[time, ours[index]]] : []));
  if (pairs.length === 0) return [name, `0 of ${times.length}`, "", "", "", ""];
  const [theirs, own] = [0, 1].map((side) => pairs.map((pair) => pair[side]));
  return [
    name,
    `${pairs.length} of ${times.length}`,
    sum(theirs),
    geometricMean(theirs),
    sum(own) / sum(theirs),
    geometricMean(own) / geometricMean(theirs),
  ];
}

export async function comparePlanningSpeed(
  workload: Workload,
  options: PlanningSpeedOptions,
  progress: Progress,
): Promise<ResultTable> {
  const { database, queries } = workload;
  const plan = (sql: string): unknown => database.optimize(sql, options.optimizer).plan;
  // Only what binds as one query is sent to a peer, so a stray statement in a file cannot run there.
  const plannable = queries.filter(({ name, sql }) => {
    try {
      return plan(sql);
    } catch (error) {
      return progress(`skipping ${name}: ${messageOf(error)}`);
    }
  });
  if (plannable.length === 0) fail("invalidParameterValue", `no query of ${workload.name} can be planned`);
  for (const end = performance.now() + WARM_UP_MILLISECONDS; performance.now() < end; )
    for (const { sql } of plannable) plan(sql);
  const own: Planner = {
    name: `cascades-lab, ${options.optimizer.joinSpace ?? "auto"}`,
    time: (sql) => medianMilliseconds(() => plan(sql)),
  };
  const ours = await timeAll(own, plannable, progress);
  const rows = [summary(own.name, ours, ours)];

  for (const name of options.peers) {
    const peer = await PEERS[name](database, options).catch((error) => void progress(`skipping ${name}: ${messageOf(error)}`));
    try {
      for (const planner of peer?.planners ?? [])
        rows.push(summary(planner.name, await timeAll(planner, plannable, progress), ours));
    } finally {
      await peer?.close();
    }
  }
  return {
    title: `Planning ${workload.name}`,
    header: ["planner", "planned", "total ms", "geometric mean ms", "our total / theirs", "our mean / theirs"],
    rows,
  };
}
