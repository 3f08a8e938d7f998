// Runs a user's operator, which works a row at a time.
import { type ColumnSet, fail, formatColumn, type PlanOf, type Row } from "../algebra/index.js";
import { Batch } from "./batch.js";
import { producedColumns } from "./columns.js";

function* asRows(batches: Iterable<Batch>, columns: ColumnSet): Generator<Row> {
  const ids = [...columns];
  for (const batch of batches)
    for (let row = 0; row < batch.length; row++) yield new Map(ids.map((id) => [id, batch.column(id)[row]]));
}

export function* runCustom(plan: PlanOf<"custom">, inputs: readonly Iterable<Batch>[]): Generator<Batch> {
  const rows = [...plan.execute(inputs.map((input, index) => asRows(input, producedColumns(plan.inputs[index]))))];
  const vectors = plan.columns.map((column) =>
    rows.map((row) =>
      row.has(column.id)
        ? (row.get(column.id) ?? null)
        : fail("undefinedColumn", `operator "${plan.name}" yielded a row without ${formatColumn(column)}`),
    ),
  );
  yield Batch.of(plan.columns, vectors, rows.length);
}
