// Runs a user's operator, which works a row at a time.
import { blamedOn, type ColumnSet, fail, formatColumn, type PlanOf, type Row } from "../algebra/index.js";
import { Batch } from "./batch.js";
import { producedColumns } from "./columns.js";

function* asRows(batches: Iterable<Batch>, columns: ColumnSet): Generator<Row> {
  const ids = [...columns];
  for (const batch of batches)
    for (let row = 0; row < batch.length; row++) yield new Map(ids.map((id) => [id, batch.column(id)[row]]));
}

function rowsOf(plan: PlanOf<"custom">, inputs: readonly Iterable<Batch>[]): Row[] {
  try {
    return [...plan.execute(inputs.map((input, index) => asRows(input, producedColumns(plan.inputs[index]))))];
  } catch (error) {
    throw blamedOn(`operator "${plan.name}"`, error);
  }
}

export function* runCustom(plan: PlanOf<"custom">, inputs: readonly Iterable<Batch>[]): Generator<Batch> {
  const rows = rowsOf(plan, inputs);
  if (!rows.every((row) => row instanceof Map))
    fail("invalidRule", `operator "${plan.name}" yielded a row that is not a Map from column ids`);
  const vectors = plan.columns.map((column) =>
    rows.map((row) =>
      row.has(column.id)
        ? (row.get(column.id) ?? null)
        : fail("undefinedColumn", `operator "${plan.name}" yielded a row without ${formatColumn(column)}`),
    ),
  );
  yield Batch.of(plan.columns, vectors, rows.length);
}
