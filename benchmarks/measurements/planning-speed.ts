// The time from SQL text to a plan, or to the rows, beside other systems.

import type { Database, OptimizerOptions } from "../../database/index.js";
import { fail, messageOf, sum } from "../../support/index.js";
import type { Progress, ResultTable } from "../result-table.js";
import { geometricMean, medianMilliseconds, warmUp } from "../timing.js";
import type { NamedQuery, Workload } from "../workload.js";
import { idleExtensions } from "./idle-extensions.js";
import { calcitePeer } from "./peers/calcite.js";
import { duckDbPeer } from "./peers/duckdb.js";
import type { Peer, PeerOptions, Planner } from "./peers/peer.js";
import { postgresPeer } from "./peers/postgres.js";

const PEERS = { postgres: postgresPeer, duckdb: duckDbPeer, calcite: calcitePeer } satisfies Record<
  string,
  (database: Database, options: PeerOptions) => Promise<Peer>
>;
export const PEER_NAMES = Object.keys(PEERS) as (keyof typeof PEERS)[];

interface PlanningSpeedOptions extends PeerOptions {
  readonly peers: readonly (keyof typeof PEERS)[];
  readonly optimizer: OptimizerOptions;
  /** Whether to time each of the idle extensions as well. */
  readonly idleExtensions?: boolean;
}

/** A planner's time for each query that it could plan. */
interface Timed {
  readonly name: string;
  readonly times: (number | undefined)[];
}

/** Query by query, each planner in turn, so that a change in the machine's speed touches them all alike. */
async function timeInTurns(planners: readonly Planner[], queries: readonly NamedQuery[], progress: Progress): Promise<Timed[]> {
  const timed = planners.map(({ name }): Timed => ({ name, times: [] }));
  progress(`timing ${planners.map(({ name }) => name).join("; ")}`);
  for (const { name, sql } of queries) {
    for (const [index, planner] of planners.entries()) {
      timed[index].times.push(
        await planner.time(sql).catch((error) => void progress(`${planner.name} cannot plan ${name}: ${messageOf(error)}`)),
      );
    }
  }
  return timed;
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

/** A row for each extension: its total, and that over the total of each other planner. */
function extensionTable(extended: readonly Timed[], others: readonly Timed[]): ResultTable {
  const peak = Math.round(process.resourceUsage().maxRSS / 1024);
  return {
    title: `With one extension that changes nothing (this process took ${peak} MB at its peak)`,
    header: ["extension", "total ms", ...others.map(({ name }) => `total / ${name}`)],
    rows: extended.map(({ name, times }) => [
      name,
      sum(times.map((time) => time ?? 0)),
      ...others.map((other) => summary(name, other.times, times)[4]),
    ]),
  };
}

/** A row for each query: every system's time, and ours over the best of the others. The worst come first. */
export function queryTable(queries: readonly NamedQuery[], systems: readonly Timed[]): ResultTable {
  const measured = queries.map(({ name }, index) => {
    const [ours, ...theirs] = systems.map(({ times }) => times[index]);
    const best = Math.min(...theirs.map((time) => time ?? Infinity));
    // A query that only a peer could run is the worst of all, and one that no peer could run comes last.
    const ratio = best === Infinity ? undefined : (ours ?? Infinity) / best;
    return { ratio, row: [name, ...[ours, ...theirs].map((time) => time ?? "failed"), ours === undefined ? "" : (ratio ?? "")] };
  });
  return {
    title: "Each query, the worst ratio first",
    header: ["query", ...systems.map(({ name }) => `${name}, ms`), "ours / best peer"],
    rows: measured.sort((a, b) => (b.ratio ?? 0) - (a.ratio ?? 0) || 0).map(({ row }) => row),
  };
}

/** As the peers do when they load. Collected in the midst of planning, they teach V8 that plans live long, which slows its collector. */
function collectAllStatistics({ tables, catalog }: Database): void {
  for (const { name, columns } of tables) {
    const statistics = catalog.statistics(name);
    for (const column of columns) statistics?.column(column.name);
    statistics?.synopsis?.();
  }
}

export async function comparePlanningSpeed(
  workload: Workload,
  options: PlanningSpeedOptions,
  progress: Progress,
): Promise<ResultTable[]> {
  const { database, queries } = workload;
  const plan = (sql: string, extension?: OptimizerOptions): unknown =>
    database[options.execute ? "query" : "optimize"](sql, { ...options.optimizer, ...extension });
  collectAllStatistics(database);
  // Only what binds as one query is sent to a peer, so a stray statement in a file cannot run there.
  const plannable = queries.filter(({ name, sql }) => {
    try {
      return plan(sql);
    } catch (error) {
      return progress(`skipping ${name}: ${messageOf(error)}`);
    }
  });
  if (plannable.length === 0) fail("invalidParameterValue", `no query of ${workload.name} can be planned`);
  const own: Planner = {
    name: `cascades-lab, ${options.optimizer.joinSpace ?? "auto"}`,
    time: (sql) => medianMilliseconds(() => plan(sql)),
  };
  const extended = Object.entries(options.idleExtensions ? idleExtensions(options.optimizer) : {}).map(
    ([name, extension]): Planner => ({ name, time: (sql) => medianMilliseconds(() => plan(sql, extension)) }),
  );
  const peers: Peer[] = [];
  try {
    for (const name of options.peers) {
      await PEERS[name](database, options).then(
        (peer) => peers.push(peer),
        (error) => progress(`skipping ${name}: ${messageOf(error)}`),
      );
    }
    // Each plan is dropped at once, as in the timed runs. Kept ones, too, would teach V8 that plans live long.
    warmUp(() => {
      for (const { sql } of plannable) plan(sql);
    });
    const planners = [own, ...peers.flatMap((peer) => peer.planners)];
    const timed = await timeInTurns([...planners, ...extended], plannable, progress);
    const systems = timed.slice(0, planners.length);
    const table = {
      title: `${options.execute ? "Running" : "Planning"} ${workload.name}`,
      header: ["system", "queries", "total ms", "geometric mean ms", "our total / theirs", "our mean / theirs"],
      rows: systems.map(({ name, times }) => summary(name, times, timed[0].times)),
    };
    return [
      ...(options.execute ? [queryTable(plannable, systems)] : []),
      table,
      ...(extended.length > 0 ? [extensionTable(timed.slice(planners.length), systems)] : []),
    ];
  } finally {
    await Promise.all(peers.map((peer) => peer.close()));
  }
}
