// Moves rows between workers.

import { type Exchange, type PhysicalPlan, remix } from "../algebra/index.js";
import type { Vector } from "../storage/index.js";
import { getOrAdd } from "../support/index.js";
import type { Batch } from "./batch.js";
import { producedColumns } from "./columns.js";
import type { ExecutionContext } from "./context.js";
import { evaluateAll } from "./expressions.js";
import { hashKeys } from "./hashing/hashes.js";
import { groupByNumber } from "./hashing/radix.js";
import { Spool } from "./memory/buffers.js";
import { merged } from "./ordered/sort.js";

const SEED = 200;

/** The worker that each key belongs to. Sharded tables and shuffles agree on it. */
export function ownersOf(keys: readonly Vector[], length: number, workers: number): Int32Array {
  return hashKeys(keys, length).hashes.map((hash) => (remix(hash, SEED) >>> 8) % workers);
}

/** What the worker at hand receives. `runOn` starts the exchange's input on a worker. */
export function* exchange(
  plan: PhysicalPlan & Exchange,
  runOn: (worker: number) => Iterable<Batch>,
  context: ExecutionContext,
): Generator<Batch> {
  const { workers, workspace } = context;
  const sources = (): Iterable<Batch>[] => Array.from({ length: workers }, (_, worker) => runOn(worker));
  if (plan.op === "gather") {
    if (plan.order.length > 0) yield* merged(sources(), plan.order, context);
    else for (const source of sources()) yield* source;
    return;
  }
  // The first worker to ask has all of them send.
  const inboxes = getOrAdd(context.buffered, plan, () => {
    const spools = Array.from(
      { length: plan.op === "shuffle" ? workers : 1 },
      () => new Spool([...producedColumns(plan)], context.shared),
    );
    for (const source of sources()) {
      for (const batch of source) {
        workspace.count("sent", plan.op === "shuffle" ? batch.length : batch.length * workers);
        if (plan.op === "shuffle") scatter(batch, ownersOf(evaluateAll(plan.by, batch, context), batch.length, workers), spools);
        else spools[0].add(batch);
      }
    }
    return spools;
  });
  yield* inboxes[plan.op === "shuffle" ? context.worker : 0];
}

function scatter(batch: Batch, owners: Int32Array, spools: readonly Spool[]): void {
  const { rows, starts } = groupByNumber(owners, spools.length);
  for (const [worker, spool] of spools.entries())
    if (starts[worker] < starts[worker + 1]) spool.add(batch.pick(rows.subarray(starts[worker], starts[worker + 1])));
}
