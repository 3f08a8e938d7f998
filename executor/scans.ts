// Reading tables.

import {
  type Bound,
  type Column,
  ColumnSet,
  type IndexScan,
  isLiteral,
  type KeyRange,
  type PlanOf,
  type TableScan,
} from "../algebra/index.js";
import { NumberVector, type RangeBatch } from "../storage/index.js";
import { Batch, gatherRows, NO_ROW, ONE_ROW, type Rows, rowsBetween, rowsWhere } from "./batch.js";
import type { ExecutionContext } from "./context.js";
import { ownersOf } from "./exchanges.js";
import { evaluateValues } from "./expressions.js";
import { rowsPassing } from "./selection.js";

const FIRST_BATCH_ROWS = 16;

/** For each row that searches, a stretch of `rows`. Without `rows`, a stretch of the rows searched. */
export interface Stretches {
  readonly start: Int32Array;
  readonly end: Int32Array;
  readonly rows?: Rows;
}

interface Access {
  readonly table: string;
  readonly columns: readonly Column[];
  readonly rowId?: Column;
}

/** All of a table's rows. Nothing is copied. */
export function wholeTable({ table, columns, rowId }: Access, { tables }: ExecutionContext): Batch {
  const data = tables(table);
  const stored = Batch.of(
    columns,
    columns.map(({ name }) => data.vector(name)),
    data.length,
  );
  if (!rowId) return stored;
  const positions = new Batch(
    data.length,
    () => new NumberVector(rowsBetween(0, data.length)),
    (_, rows) => [new NumberVector(rows), rows.map((row, at) => (row === NO_ROW ? NO_ROW : at))],
  );
  return stored.beside(positions, ColumnSet.of([rowId]));
}

/** Of some rows of a table, the places of those that the worker at hand has. */
function ownRows({ table, sharding }: TableScan | IndexScan, rows: Rows, { tables, worker, workers }: ExecutionContext): Rows {
  if (workers === 1 || sharding === "replicated") return rowsBetween(0, rows.length);
  const keys = sharding?.map((name) => tables(table).vector(name).gather(rows));
  const owners = keys ? ownersOf(keys, rows.length, workers) : rows.map((row) => row % workers);
  return rowsWhere(rows.length, (at) => owners[at] === worker);
}

export function tableScan(plan: TableScan, context: ExecutionContext): Batch[] {
  const table = wholeTable(plan, context);
  return [context.workers === 1 ? table : table.pick(ownRows(plan, rowsBetween(0, table.length), context))];
}

/** Of some rows of an index scan's table, the places of those that it yields. */
export function screened(plan: IndexScan, table: Batch, rows: Rows, context: ExecutionContext): Rows {
  if (context.workers === 1) return rowsPassing(plan.predicates, table.pick(rows), context);
  const own = ownRows(plan, rows, context);
  return gatherRows(own, rowsPassing(plan.predicates, table.pick(gatherRows(rows, own)), context));
}

/** The range that each row of a batch asks for. */
export function rangesOf({ equal, lower, upper }: KeyRange, batch: Batch, context: ExecutionContext): RangeBatch {
  const evaluated = (bound?: Bound): RangeBatch["lower"] =>
    bound && { values: evaluateValues(bound.value, batch, context), inclusive: bound.inclusive };
  return {
    length: batch.length,
    equal: equal.map((value) => evaluateValues(value, batch, context)),
    lower: evaluated(lower),
    upper: evaluated(upper),
  };
}

/** For each search of an index scan and each row of a batch, the stretch of the index that it finds. */
export function stretchesOf(plan: IndexScan, batch: Batch, context: ExecutionContext): Required<Stretches>[] {
  return (plan.searches ?? [plan]).map(({ index: names, range }) => {
    const index = context.tables(plan.table).index(names);
    const findsNull = plan.searches && range.equal.map((value) => isLiteral(value, null));
    return { ...index.search({ ...rangesOf(range, batch, context), findsNull }), rows: index.rows };
  });
}

/** Each row once. Those of a single index keep its order. */
function united(stretches: readonly Required<Stretches>[]): Rows {
  const [first] = stretches;
  if (stretches.length === 1) return first.rows.subarray(first.start[0], first.end[0]);
  const found: number[] = [];
  if (stretches.some(({ rows }) => rows !== first.rows)) {
    for (const { rows, start, end } of stretches) for (let place = start[0]; place < end[0]; place++) found.push(rows[place]);
    return Int32Array.from(new Set(found));
  }
  let place = 0;
  for (const { start, end } of stretches.toSorted((a, b) => a.start[0] - b.start[0]))
    for (place = Math.max(place, start[0]); place < end[0]; place++) found.push(first.rows[place]);
  return Int32Array.from(found);
}

export function* indexScan(plan: PlanOf<"index-scan">, context: ExecutionContext): Generator<Batch> {
  const { workspace } = context;
  const table = wholeTable(plan, context);
  if (table.length === 0) return;
  const found = united(stretchesOf(plan, ONE_ROW, context));
  // A limit above may want only a few rows, so the batches start small.
  for (let done = 0, count = 0; done < found.length; done += count) {
    count = Math.min(FIRST_BATCH_ROWS + 4 * done, workspace.pool.batchRows, found.length - done);
    const from = plan.backward ? found.length - done - count : done;
    const stretch = found.subarray(from, from + count);
    const rows = plan.backward ? stretch.toReversed() : stretch;
    workspace.count("fetched", count);
    yield table.pick(gatherRows(rows, screened(plan, table, rows, context)));
  }
}

export function* fetch(
  { table, columns, rowId }: PlanOf<"fetch">,
  input: Iterable<Batch>,
  context: ExecutionContext,
): Generator<Batch> {
  const stored = wholeTable({ table, columns }, context);
  for (const batch of input) {
    const rows = Int32Array.from(batch.column(rowId.id), (position) => Number(position ?? NO_ROW));
    context.workspace.count("fetched", rows.length);
    yield batch.beside(stored.pick(rows), ColumnSet.of(columns));
  }
}
