// Sorting: in memory, by merging spilled runs, and for the first rows only.
import { type Datum, type Order, orderColumns, type PlanOf } from "../../algebra/index.js";
import { DecimalVector, NumberVector, sortedRows, type Vector } from "../../storage/index.js";
import { Batch, rowsWhere } from "../batch.js";
import type { ExecutionContext, Input } from "../context.js";
import { evaluateAll } from "../expressions.js";
import { blocksOf, bytesToHold, SpilledRows } from "../memory/buffers.js";
import { Cursor, compareRowWithKey, type Key, nearestHorizon } from "./cursor.js";

/** Values that are in the same order as a key's. The units of decimals sort much faster than they do. */
const sortable = (key: Vector): readonly Datum[] => (key instanceof DecimalVector ? new NumberVector(key.units) : key).toArray();

function sorted(rows: Batch, order: Order, context: ExecutionContext): Batch {
  return rows.pick(sortedRows(evaluateAll(orderColumns(order), rows, context).map(sortable), order));
}

/** Whatever comes up to the nearest end of a run's batch is complete, and can go out. */
export function* merged(runs: readonly Iterable<Batch>[], order: Order, context: ExecutionContext): Generator<Batch> {
  const keysOf = (batch: Batch): Vector[] => evaluateAll(orderColumns(order), batch, context);
  const cursors = runs.map((run) => new Cursor(context.workspace.lookahead(run), keysOf, order));
  for (;;) {
    const horizon = nearestHorizon(cursors, order);
    if (!horizon) return;
    yield sorted(Batch.concat(cursors.map((cursor) => cursor.take(horizon, true))), order, context);
  }
}

export function* sort(order: Order, input: Input, context: ExecutionContext): Generator<Batch> {
  const { workspace } = context;
  const ids = [...input.columns];
  const runs: SpilledRows[] = [];
  const addRun = (batches: Iterable<Batch>): void => {
    const run = new SpilledRows(ids, workspace);
    for (const batch of batches) run.add(batch);
    runs.push(run);
    workspace.count("runs");
  };
  let batchBytes = 0;
  for (const { rows, isLast } of blocksOf(input, workspace)) {
    if (isLast && runs.length === 0) return yield sorted(rows, order, context);
    addRun([sorted(rows, order, context)]);
    batchBytes = Math.max(batchBytes, bytesToHold(rows.slice(0, workspace.pool.batchRows), ids));
  }
  // A merge holds one batch of each run.
  const fanIn = Math.min(runs.length, Math.max(2, Math.floor(workspace.room / batchBytes)));
  workspace.hold(fanIn * batchBytes);
  while (runs.length > fanIn) addRun(merged(runs.splice(0, Math.min(fanIn, runs.length - fanIn + 1)), order, context));
  yield* merged(runs, order, context);
}

export function* limit(
  { offset, count = Infinity }: Pick<PlanOf<"limit">, "offset" | "count">,
  input: Iterable<Batch>,
): Generator<Batch> {
  if (count === 0) return;
  let seen = 0;
  for (const batch of input) {
    yield batch.slice(Math.max(0, offset - seen), offset + count - seen);
    seen += batch.length;
    if (seen >= offset + count) return;
  }
}

/** Keeps the best rows so far, and drops each new row that is no better than the worst of them. */
export function* topN(plan: PlanOf<"top-n">, input: Input, context: ExecutionContext): Generator<Batch> {
  if (plan.count === 0) return;
  const { workspace } = context;
  const [{ order }, wanted, ids] = [plan, plan.offset + plan.count, [...input.columns]];
  const batches = workspace.lookahead(input.batches);
  let kept: Batch[] = [];
  let [keptRows, held] = [0, 0];
  let worst: Key | undefined;
  let isComplete = false;
  const keep = (rows: Batch): void => {
    const bytes = workspace.isLimited ? bytesToHold(rows, ids) : 0;
    kept.push(rows.detached(ids));
    keptRows += rows.length;
    held += bytes;
    workspace.hold(bytes);
  };
  const takeKept = (): Batch => {
    const all = Batch.concat(kept);
    workspace.release(held);
    [kept, keptRows, held] = [[], 0, 0];
    return all;
  };

  for (const batch of batches) {
    const [keys, bar] = [evaluateAll(orderColumns(order), batch, context), worst];
    const better = bar ? batch.pick(rowsWhere(batch.length, (row) => compareRowWithKey(keys, row, bar, order) < 0)) : batch;
    workspace.count("dropped", batch.length - better.length);
    if (better.length > 0) keep(better);
    if (keptRows >= (worst ? 2 * wanted : wanted)) {
      const best = sorted(takeKept(), order, context).slice(0, wanted);
      worst = evaluateAll(orderColumns(order), best.slice(wanted - 1, wanted), context).map((vector) => vector.at(0));
      keep(best);
    }
    if (worst && plan.presorted && compareRowWithKey(keys.slice(0, plan.presorted), batch.length - 1, worst, order) > 0) {
      isComplete = true;
      break;
    }
    // More rows are wanted than fit, so a sort that can spill takes over.
    if (workspace.room < held / 2) break;
  }
  function* remaining(): Generator<Batch> {
    yield* takeKept().split(workspace.pool.batchRows);
    if (!isComplete) yield* batches;
  }
  yield* limit(plan, sort(order, { ...input, batches: remaining() }, context));
}
