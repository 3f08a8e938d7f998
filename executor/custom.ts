// Runs a user's operator, and checks what it yields, so that a fault is laid at its door and not at the next operator's.

import {
  ColumnSet,
  type Datum,
  type ExecutionTools,
  formatColumn,
  isDatumOf,
  type PlanOf,
  type Row,
  type RowBatch,
} from "../algebra/index.js";
import { PlainVector } from "../storage/index.js";
import { blamedOn, fail, getOrAdd } from "../support/index.js";
import { Batch } from "./batch.js";
import { producedColumns } from "./columns.js";
import { vectorOf } from "./computed.js";
import { checkResources, type ExecutionContext, type Input, type Rerun } from "./context.js";
import { soundColumnsOf, withColumnsNoted } from "./sound-columns.js";
import { toolsFor } from "./tools.js";

type Custom = PlanOf<"custom">;

function refuse({ name }: Custom, fault: string): never {
  return fail("invalidRule", `operator "${name}" ${fault}`);
}

/** A second reading would find nothing, and give wrong rows without a word. */
function readOnce<T>(items: Iterable<T>, plan: Custom, index: number): Iterable<T> {
  let isRead = false;
  return {
    [Symbol.iterator]() {
      if (isRead) refuse(plan, `read its input ${index + 1} twice; keep the rows in an array`);
      isRead = true;
      return items[Symbol.iterator]();
    },
  };
}

function* noted({ batches, columns }: Input): Generator<Batch> {
  for (const batch of batches) yield withColumnsNoted(batch, columns);
}

function* asRows(batches: Iterable<Batch>, columns: ColumnSet): Generator<Row> {
  const ids = [...columns];
  for (const batch of batches)
    for (let row = 0; row < batch.length; row++) yield new Map(ids.map((id) => [id, batch.column(id)[row]]));
}

/** Batches start at one row and double, so that a limit above stops the operator soon after it has its rows. */
function* asBatches(rows: Iterable<Row>, plan: Custom, batchRows: number): Generator<Batch> {
  const { columns } = plan;
  const emptyVectors = (): Datum[][] => columns.map(() => []);
  let [vectors, length, capacity] = [emptyVectors(), 0, 1];
  for (const row of rows) {
    if (!(row instanceof Map)) refuse(plan, "yielded a row that is not a Map from column ids");
    for (const [at, column] of columns.entries()) {
      if (!row.has(column.id)) fail("undefinedColumn", `operator "${plan.name}" yielded a row without ${formatColumn(column)}`);
      vectors[at].push(row.get(column.id) ?? null);
    }
    if (++length < capacity) continue;
    yield Batch.of(
      columns,
      vectors.map((values) => new PlainVector(values)),
      length,
    );
    [vectors, length, capacity] = [emptyVectors(), 0, Math.min(2 * capacity, batchRows)];
  }
  if (length > 0)
    yield Batch.of(
      columns,
      vectors.map((values) => new PlainVector(values)),
      length,
    );
}

function checked(batch: RowBatch, plan: Custom): Batch {
  if (typeof batch?.column !== "function" || !(batch.length >= 0)) refuse(plan, "yielded something other than a batch");
  const sound = soundColumnsOf(batch);
  const own = plan.columns.filter((column) => !sound.has(column));
  const vectors = own.map((column) => {
    const vector = batch.column(column.id);
    if (vector?.length !== batch.length)
      refuse(plan, `yielded ${batch.length} rows without as many values of ${formatColumn(column)}`);
    const wrong = vector.findIndex((datum) => !isDatumOf(column.type, datum));
    if (wrong >= 0)
      refuse(
        plan,
        `yielded the ${typeof vector[wrong]} ${String(vector[wrong])} for ${formatColumn(column)}, whose type is ${column.type}`,
      );
    return vectorOf(vector);
  });
  const made = Batch.of(own, vectors, batch.length);
  return batch instanceof Batch ? batch.beside(made, ColumnSet.of(own)) : made;
}

function jointWork({ name }: Custom, { whole }: ExecutionContext): ExecutionTools["jointly"] {
  const inputsOf = (node: Custom): Iterable<Batch>[] =>
    node.inputs.map((input, index) =>
      readOnce(noted({ batches: whole.rowsOf(input), columns: producedColumns(input) }), node, index),
    );
  return (label, work) => {
    const nodes = () => whole.nodes.filter((node): node is Custom => node.op === "custom" && node.name === name);
    const run = () => work(nodes().map((node) => ({ settings: node.settings as never, inputs: inputsOf(node) })));
    return getOrAdd(whole.jointResults, JSON.stringify([name, label]), run) as ReturnType<typeof work>;
  };
}

/** Starts the operator, by batches if it can and by rows otherwise. */
function resultOf(plan: Custom, inputs: readonly Input[], rerun: Rerun, context: ExecutionContext): Iterable<RowBatch> {
  const runAgain: ExecutionTools["rerun"] = (index, supplied) => {
    const input = plan.definition?.runs && plan.inputs[index];
    if (!input) return refuse(plan, `cannot rerun input ${index}: it has no such input, or does not declare its \`runs\``);
    const batches = rerun(input, { ...context, parameters: new Map([...context.parameters, ...supplied]) });
    return noted({ batches, columns: producedColumns(input) });
  };
  const tools = toolsFor({ columns: plan.columns, rerun: runAgain, jointly: jointWork(plan, context) }, context);
  if (plan.definition?.executeBatches) {
    const batches = inputs.map((input, index) => readOnce(noted(input), plan, index));
    return plan.definition.executeBatches(batches, plan.settings, tools);
  }
  const rows = inputs.map((input, index) => readOnce(asRows(input.batches, input.columns), plan, index));
  return asBatches(plan.execute(rows, tools), plan, context.workspace.pool.batchRows);
}

export function* runCustom(plan: Custom, inputs: readonly Input[], rerun: Rerun, context: ExecutionContext): Generator<Batch> {
  try {
    for (const batch of resultOf(plan, inputs, rerun, context)) {
      // Even for an empty batch, which is how an operator that works long for few rows lets a time limit stop it.
      checkResources(context);
      yield checked(batch, plan);
    }
  } catch (error) {
    throw blamedOn(`operator "${plan.name}"`, error);
  }
}
