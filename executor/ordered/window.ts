// Window functions, over rows that are sorted by partition and order. Rows that tie in the order are peers.

import { type AggregateCall, type Column, type Datum, orderColumns, type PlanOf, resolveAggregate } from "../../algebra/index.js";
import { argumentOf, statesOf } from "../aggregation/accumulator.js";
import { Batch } from "../batch.js";
import { repeated, vectorOf } from "../computed.js";
import type { ExecutionContext, Input } from "../context.js";
import { bytesToHold, Spool } from "../memory/buffers.js";
import { boundariesOf } from "./boundaries.js";
import { valuesOver } from "./frames.js";

interface Flagged {
  readonly batch: Batch;
  readonly startsPartition: Uint8Array;
  readonly startsPeers: Uint8Array;
}

/** Ranks and running aggregates stream. Any other function holds one partition at a time. */
export function window(plan: PlanOf<"window">, input: Input, context: ExecutionContext): Iterable<Batch> {
  const { partitionBy, order, call, frame } = plan;
  function* flagged(): Generator<Flagged> {
    const [partitions, peers] = [
      boundariesOf(partitionBy, context),
      boundariesOf([...partitionBy, ...orderColumns(order)], context),
    ];
    for (const batch of input.batches) yield { batch, startsPartition: partitions(batch), startsPeers: peers(batch) };
  }
  if ("argument" in call && !frame) return aggregating(call, flagged(), [...input.columns], context);
  const { name } = call;
  if (name === "row_number" || name === "rank" || name === "dense_rank") return ranking(name, call.column, flagged());
  return byPartition(plan, flagged(), [...input.columns], context);
}

function* byPartition(
  plan: PlanOf<"window">,
  input: Iterable<Flagged>,
  ids: readonly number[],
  context: ExecutionContext,
): Generator<Batch> {
  const { workspace } = context;
  let [parts, peerFlags, held]: [Batch[], number[], number] = [[], [], 0];
  let finished: Batch[] = [];
  const finish = (): void => {
    const rows = Batch.concat(parts);
    if (rows.length > 0) finished.push(rows.with([plan.call.column], [vectorOf(valuesOver(plan, rows, peerFlags, context))]));
    workspace.release(held);
    [parts, peerFlags, held] = [[], [], 0];
  };
  for (const { batch, startsPartition, startsPeers } of input) {
    for (let start = 0, end = 0; start < batch.length; start = end) {
      if (startsPartition[start]) finish();
      do peerFlags.push(startsPeers[end++]);
      while (end < batch.length && !startsPartition[end]);
      parts.push(batch.slice(start, end));
      const bytes = workspace.isLimited ? bytesToHold(parts[parts.length - 1], ids) : 0;
      workspace.hold(bytes);
      held += bytes;
    }
    yield Batch.concat(finished);
    finished = [];
  }
  finish();
  yield* finished;
}

type RankingName = "row_number" | "rank" | "dense_rank";

function* ranking(name: RankingName, column: Column, input: Iterable<Flagged>): Generator<Batch> {
  const ranks: Record<RankingName, number> = { row_number: 0, rank: 0, dense_rank: 0 };
  for (const { batch, startsPartition, startsPeers } of input) {
    const results = Array.from(startsPeers, (isNew, row) => {
      ranks.row_number = startsPartition[row] ? 1 : ranks.row_number + 1;
      ranks.dense_rank = startsPartition[row] ? 1 : ranks.dense_rank + isNew;
      if (isNew) ranks.rank = ranks.row_number;
      return ranks[name];
    });
    yield batch.with([column], [vectorOf(results)]);
  }
}

/** Peers share a result, so rows wait until the last of their peers has been seen. */
function* aggregating(
  call: AggregateCall,
  input: Iterable<Flagged>,
  ids: readonly number[],
  context: ExecutionContext,
): Generator<Batch> {
  const aggregate = resolveAggregate(call.name, call.argument.type);
  const { step, finish } = aggregate;
  let [state, count]: [Datum, number] = [null, 0];
  let waiting = new Spool(ids, context.workspace);
  function* release(): Generator<Batch> {
    for (const batch of waiting) yield batch.with([call.column], [repeated(finish(state, count), batch.length)]);
    waiting.release();
    waiting = new Spool(ids, context.workspace);
  }
  for (const { batch, startsPartition, startsPeers } of input) {
    const results: Datum[] = [];
    for (const [row, value] of statesOf(aggregate, argumentOf(call, batch, context).toArray()).entries()) {
      if (startsPeers[row]) {
        if (results.length === 0) yield* release();
        for (const result = finish(state, count); results.length < row; ) results.push(result);
      }
      if (startsPartition[row]) [state, count] = [null, 0];
      if (value !== null) [state, count] = [state === null ? value : step(state, value), count + 1];
    }
    yield batch.slice(0, results.length).with([call.column], [vectorOf(results)]);
    waiting.add(batch.slice(results.length, batch.length));
  }
  yield* release();
}
