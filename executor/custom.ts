// Runs a user's operator, which works a row at a time.
import { type ColumnSet, type Datum, formatColumn, type PlanOf, type Row } from "../algebra/index.js";
import { blamedOn, fail } from "../support/index.js";
import { Batch } from "./batch.js";
import { producedColumns } from "./columns.js";

function* asRows(batches: Iterable<Batch>, columns: ColumnSet): Generator<Row> {
  const ids = [...columns];
  for (const batch of batches)
    for (let row = 0; row < batch.length; row++) yield new Map(ids.map((id) => [id, batch.column(id)[row]]));
}

function* rowsOf(plan: PlanOf<"custom">, inputs: readonly Iterable<Batch>[]): Generator<Row> {
  try {
    yield* plan.execute(inputs.map((input, index) => asRows(input, producedColumns(plan.inputs[index]))));
  } catch (error) {
    throw blamedOn(`operator "${plan.name}"`, error);
  }
}

function append(row: Row, vectors: readonly Datum[][], { name, columns }: PlanOf<"custom">): void {
  if (!(row instanceof Map)) fail("invalidRule", `operator "${name}" yielded a row that is not a Map from column ids`);
  for (const [at, column] of columns.entries()) {
    if (!row.has(column.id)) fail("undefinedColumn", `operator "${name}" yielded a row without ${formatColumn(column)}`);
    vectors[at].push(row.get(column.id) ?? null);
  }
}

/** Batches start at one row and double, so that a limit above stops the operator soon after it has its rows. */
export function* runCustom(plan: PlanOf<"custom">, inputs: readonly Iterable<Batch>[], batchRows: number): Generator<Batch> {
  const emptyVectors = (): Datum[][] => plan.columns.map(() => []);
  let [vectors, length, capacity] = [emptyVectors(), 0, 1];
  for (const row of rowsOf(plan, inputs)) {
    append(row, vectors, plan);
    if (++length < capacity) continue;
    yield Batch.of(plan.columns, vectors, length);
    [vectors, length, capacity] = [emptyVectors(), 0, Math.min(2 * capacity, batchRows)];
  }
  if (length > 0) yield Batch.of(plan.columns, vectors, length);
}
