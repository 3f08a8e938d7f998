// Runs physical plans. Each operator is a generator that pulls batches from its inputs.

import { type Column, type Datum, type PhysicalPlan, type PlanOf, passesThrough, type Scalar } from "../algebra/index.js";
import { watchTypedArrays } from "../storage/index.js";
import { fail, getOrAdd, nodesOf } from "../support/index.js";
import { hashAggregate } from "./aggregation/hash-aggregate.js";
import { streamAggregate } from "./aggregation/stream-aggregate.js";
import { Batch, ONE_ROW } from "./batch.js";
import { producedColumns } from "./columns.js";
import { vectorOf } from "./computed.js";
import { type Actuals, checkResources, type ExecutionContext, type Input, type Rerun } from "./context.js";
import { runCustom } from "./custom.js";
import { exchange } from "./exchanges.js";
import { evaluateAll, evaluateVector } from "./expressions.js";
import { bandMatcher } from "./joins/band.js";
import { blockJoin } from "./joins/blocks.js";
import { apply, domainJoin } from "./joins/dependent.js";
import { hashJoin } from "./joins/hash-join.js";
import { everyPair, lookupJoin } from "./joins/loops.js";
import { mergeJoin } from "./joins/merge-join.js";
import { SharedRows, Spool } from "./memory/buffers.js";
import { MemoryPool } from "./memory/pool.js";
import { Workspace } from "./memory/workspace.js";
import { limit, sort, topN } from "./ordered/sort.js";
import { window } from "./ordered/window.js";
import type { Relation, Tables } from "./result.js";
import { fetch, indexScan, tableScan } from "./scans.js";
import { rowsPassing } from "./selection.js";
import { withColumnsNoted } from "./sound-columns.js";
import { stagesOf } from "./stages.js";

/**
 * Fills `actuals` with what each operator did. The output operator's counters are of the whole query. It gives up once
 * `performance.now()` has passed the deadline.
 */
export function execute(plan: PhysicalPlan, tables: Tables, actuals?: Map<PhysicalPlan, Actuals>, deadline?: number): Relation {
  const columns = plan.op === "output" ? plan.columns : [];
  const rows = [];
  for (const batch of executeInBatches(plan, tables, { actuals, deadline })) {
    const vectors = columns.map(({ id }) => batch.column(id));
    for (let row = 0; row < batch.length; row++) rows.push(vectors.map((vector) => vector[row]));
  }
  return { columns, rows };
}

interface RunOptions extends Partial<Pick<ExecutionContext, "deadline" | "onProgress">> {
  readonly actuals?: Map<PhysicalPlan, Actuals>;
}

export function* executeInBatches(plan: PhysicalPlan, tables: Tables, options: RunOptions): Generator<Batch> {
  const { actuals = new Map(), deadline = Infinity, onProgress } = options;
  if (plan.op !== "output") return fail("wrongObjectType", `a whole plan starts with an output operator, not with ${plan.op}`);
  const actualsOf = (node: PhysicalPlan): Actuals =>
    getOrAdd(actuals, node, () => ({ rows: 0, runs: 0, milliseconds: 0, counters: {} }));
  const workspace = new Workspace(new MemoryPool(plan, plan.memoryBytes), actualsOf(plan).counters);
  const withQueries = new Map<number, SharedRows>();
  const opened = new Map<string, ReturnType<Tables>>();
  const context: ExecutionContext = {
    tables: (name) => getOrAdd(opened, name, tables),
    actualsOf,
    deadline,
    checkTypedArrays: watchTypedArrays(),
    onProgress,
    workspace,
    shared: workspace,
    worker: 0,
    workers: plan.workers ?? 1,
    buffered: new Map(),
    parameters: new Map(),
    domains: new Map(),
    entryResults: new WeakMap(),
    withQueries,
    whole: { nodes: nodesOf<PhysicalPlan>(plan), rowsOf: (node) => rowsOf(node, context), jointResults: new Map() },
  };
  for (const node of context.whole.nodes)
    if (node.op === "with") {
      const ids = node.sources.map(({ id }) => id);
      withQueries.set(node.id, new SharedRows(() => rowsOf(node.inputs[0], context), ids, workspace));
    }
  try {
    for (const stage of stagesOf(plan))
      context.buffered.set(
        stage,
        Array.from({ length: context.workers }, (_, worker) => runAhead(stage, { ...context, worker })),
      );
    for (const batch of run(plan, context)) yield withColumnsNoted(batch, producedColumns(plan));
  } finally {
    for (const query of withQueries.values()) query.close();
    workspace.close();
  }
  workspace.notePeak("peak-bytes", workspace.pool.peak);
}

function runAhead(stage: PhysicalPlan, context: ExecutionContext): Spool {
  const ids = [...producedColumns(stage)];
  const spool = new Spool(ids, context.shared);
  for (const batch of rowsOf(stage, context)) spool.add(batch.detached(ids));
  return spool;
}

/** No batch that it yields is empty, or larger than the pool's batch size. */
function* run(plan: PhysicalPlan, outer: ExecutionContext): Generator<Batch> {
  if (outer.worker > 0 && !plan.placement) return;
  const actuals = outer.actualsOf(plan);
  const workspace = new Workspace(outer.workspace.pool, actuals.counters);
  const size = workspace.pool.batchRows;
  // The workers' parts add up to one run.
  if (outer.worker === 0 || plan.placement === "everywhere") actuals.runs++;
  let resumed = performance.now();
  try {
    for (const rows of batchesOf(plan, { ...outer, workspace })) {
      for (let start = 0; start < rows.length; start += size) {
        checkResources(outer);
        const batch = rows.slice(start, start + size);
        actuals.rows += batch.length;
        actuals.milliseconds += performance.now() - resumed;
        outer.onProgress?.(plan, false);
        yield batch;
        resumed = performance.now();
      }
    }
    actuals.milliseconds += performance.now() - resumed;
    outer.onProgress?.(plan, true);
  } finally {
    workspace.close();
  }
}

const rerun: Rerun = (input, context) => run(input, { ...context, buffered: new Map() });

function rowsOf(plan: PhysicalPlan, context: ExecutionContext): Iterable<Batch> {
  const isExchange = plan.op === "shuffle" || plan.op === "broadcast";
  return (!isExchange && context.buffered.get(plan)?.[context.worker]) || run(plan, context);
}

function batchesOf(plan: PhysicalPlan, context: ExecutionContext): Iterable<Batch> {
  const inputs = plan.inputs.map((input): Input => ({ batches: rowsOf(input, context), columns: producedColumns(input) }));
  const [first, second] = inputs;
  switch (plan.op) {
    case "table-scan":
      return tableScan(plan, context);
    case "index-scan":
      return indexScan(plan, context);
    case "fetch":
      return fetch(plan, first.batches, context);
    case "values":
      return [values(plan, context)];
    case "filter":
      return mapBatches(first.batches, (batch) => batch.pick(rowsPassing(plan.predicates, batch, context)));
    case "project":
      return mapBatches(first.batches, (batch) => project(plan, batch, context));
    case "hash-join":
      return hashJoin(plan, first, second, context);
    case "merge-join":
      return mergeJoin(plan, first, second, context);
    case "lookup-join":
      return lookupJoin(plan, first.batches, context);
    case "band-join":
      return blockJoin(plan, bandMatcher(plan, context), first, second, context);
    case "cross-join":
    case "nested-loop-join":
      return blockJoin(plan, everyPair, first, second, context);
    case "apply":
      return apply(plan, first, rerun, context);
    case "domain-join":
      return domainJoin(plan, first, rerun, context);
    case "domain": {
      const rows = context.domains.get(plan.domain) ?? fail("internalError", "a domain is read outside its join");
      return renamed(rows, plan.sources, plan.columns, context);
    }
    case "with":
      return second.batches;
    case "with-scan":
      return renamed(
        context.withQueries.get(plan.id) ?? fail("internalError", `"${plan.name}" is read outside its WITH`),
        plan.sources,
        plan.columns,
        context,
      );
    case "hash-aggregate":
      return hashAggregate(plan, first.batches, context);
    case "stream-aggregate":
      return streamAggregate(plan, first.batches, context);
    case "window":
      return window(plan, first, context);
    case "append":
      return append(plan, inputs, context);
    case "sort":
      return sort(plan.order, first, context);
    case "top-n":
      return topN(plan, first, context);
    case "limit":
      return limit(plan, first.batches);
    case "gather":
    case "shuffle":
    case "broadcast":
      return exchange(plan, (worker) => rowsOf(plan.inputs[0], { ...context, worker }), context);
    case "output":
      return first.batches;
    case "custom":
      return runCustom(plan, inputs, rerun, context);
  }
}

function* mapBatches(input: Iterable<Batch>, change: (batch: Batch) => Batch): Generator<Batch> {
  for (const batch of input) yield change(batch);
}

function renamed(
  input: Iterable<Batch>,
  from: readonly Column[],
  to: readonly Column[],
  context: ExecutionContext,
): Iterable<Batch> {
  return mapBatches(input, (batch) => Batch.of(to, evaluateAll(from, batch, context), batch.length));
}

function* append(
  { columns, inputColumns }: PlanOf<"append">,
  inputs: readonly Input[],
  context: ExecutionContext,
): Generator<Batch> {
  for (const [index, { batches }] of inputs.entries()) yield* renamed(batches, inputColumns[index], columns, context);
}

function values({ columns, tuples }: PlanOf<"values">, context: ExecutionContext): Batch {
  const datumOf = (scalar: Scalar): Datum =>
    scalar.kind === "literal" ? scalar.value : evaluateVector(scalar, ONE_ROW, context).at(0);
  const vectors = columns.map((_, index) => vectorOf(tuples.map((tuple) => datumOf(tuple[index]))));
  return Batch.of(columns, vectors, tuples.length);
}

/** Expressions are evaluated at once, so that an error does not depend on who reads the column. */
function project({ items }: PlanOf<"project">, batch: Batch, context: ExecutionContext): Batch {
  const computed = items.filter((item) => !passesThrough(item));
  return batch.with(
    computed.map(({ column }) => column),
    computed.map(({ value }) => evaluateVector(value, batch, context)),
  );
}
