// Joins whose second input needs values from the first.
import { columnsOf, type PhysicalJoin, type PhysicalPlan, type PlanOf, type Scalar } from "../../algebra/index.js";
import { distinctRows } from "../aggregation/hash-aggregate.js";
import type { Batch } from "../batch.js";
import { producedColumns } from "../columns.js";
import type { ExecutionContext, Input, Rerun } from "../context.js";
import { Spool } from "../memory/buffers.js";
import { rowsPassing } from "../selection.js";
import { blockJoin } from "./blocks.js";
import type { Matcher } from "./candidates.js";
import { hashJoin } from "./hash-join.js";
import { everyPair } from "./loops.js";

const MAX_RUNS_AT_ONCE = 64;

function guardsOf({ residual, inputs }: PhysicalJoin & PhysicalPlan): Scalar[] {
  return residual.filter((predicate) => !columnsOf(predicate).overlaps(producedColumns(inputs[1])));
}

/** Runs the second input for each of some rows, and joins them all at once, each with the stretch that its own run gave. Returns how many rows those had. */
function* applyToEach(
  plan: PhysicalJoin & PhysicalPlan,
  rows: Batch,
  left: Input,
  rerun: Rerun,
  context: ExecutionContext,
): Generator<Batch, number> {
  const [, right] = plan.inputs;
  const [start, end] = [new Int32Array(rows.length), new Int32Array(rows.length)];
  const vectors = [...left.columns].map((id) => [id, rows.vector(id)] as const);
  let [yielded, joined] = [0, 0];
  function* runs(): Generator<Batch> {
    for (const row of rowsPassing(guardsOf(plan), rows, context)) {
      const parameters = new Map(context.parameters);
      for (const [id, vector] of vectors) parameters.set(id, vector.at(row));
      start[row] = end[row] = yielded;
      for (const batch of rerun(right, { ...context, parameters })) {
        yielded += batch.length;
        end[row] = yielded;
        yield batch;
      }
    }
  }
  const matcher: Matcher = (block) => {
    const offset = joined;
    joined += block.length;
    const inBlock = (place: number): number => Math.min(block.length, Math.max(0, place - offset));
    return () => [{ start: start.map(inBlock), end: end.map(inBlock) }];
  };
  yield* blockJoin(plan, matcher, { ...left, batches: [rows] }, { batches: runs(), columns: producedColumns(right) }, context);
  return yielded;
}

/** It takes more outer rows at a time for as long as their runs together fill no more than a batch. */
export function* apply(
  plan: PhysicalJoin & PhysicalPlan,
  left: Input,
  rerun: Rerun,
  context: ExecutionContext,
): Generator<Batch> {
  let count = 1;
  for (const batch of left.batches) {
    for (let from = 0; from < batch.length; ) {
      const rows = batch.slice(from, from + count);
      const yielded = yield* applyToEach(plan, rows, left, rerun, context);
      from += rows.length;
      count = yielded > context.workspace.pool.batchRows ? Math.ceil(count / 2) : Math.min(2 * count, MAX_RUNS_AT_ONCE);
    }
  }
}

export function* domainJoin(plan: PlanOf<"domain-join">, left: Input, rerun: Rerun, context: ExecutionContext): Generator<Batch> {
  const kept = new Spool([...left.columns], context.workspace);
  function* guarded(): Generator<Batch> {
    for (const batch of left.batches) {
      kept.add(batch);
      yield batch.pick(rowsPassing(guardsOf(plan), batch, context));
    }
  }
  const domain = new Spool(
    plan.sources.map(({ id }) => id),
    context.workspace,
  );
  let size = 0;
  for (const batch of distinctRows(plan.sources, guarded(), context)) {
    domain.add(batch);
    size += batch.length;
  }
  context.workspace.count("domain-rows", size);
  const probe = { ...left, batches: kept };
  const batches =
    size > 0 ? rerun(plan.inputs[1], { ...context, domains: new Map(context.domains).set(plan.domain, domain) }) : [];
  const build = { batches, columns: producedColumns(plan.inputs[1]) };
  yield* plan.keys.length > 0 ? hashJoin(plan, probe, build, context) : blockJoin(plan, everyPair, probe, build, context);
}
