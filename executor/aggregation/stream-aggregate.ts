import type { PlanOf } from "../../algebra/index.js";
import type { Vector } from "../../storage/index.js";
import { Batch, rowsWhere } from "../batch.js";
import type { ExecutionContext } from "../context.js";
import { boundariesOf } from "../ordered/boundaries.js";
import { Accumulator, argumentOf } from "./accumulator.js";

/** Each batch's last group may go on in the next, so it is held back, and becomes that batch's group 0. */
export function* streamAggregate(
  { groupBy, aggregates }: PlanOf<"stream-aggregate">,
  input: Iterable<Batch>,
  context: ExecutionContext,
): Generator<Batch> {
  const findStarts = boundariesOf(groupBy, context);
  const [keyIds, resultColumns] = [groupBy.map(({ id }) => id), aggregates.map((call) => call.column)];
  let open: { readonly row: Batch; readonly partials: readonly (readonly Vector[])[] } | undefined;
  for (const batch of input) {
    const starts = findStarts(batch);
    const groups = new Int32Array(batch.length);
    let count = open ? 1 : 0;
    for (let row = 0; row < batch.length; row++) {
      count += starts[row];
      groups[row] = count - 1;
    }
    const accumulators = aggregates.map((call, at) => {
      const accumulator = new Accumulator(call);
      accumulator.extendTo(count);
      if (open) accumulator.merge(open.partials[at], Int32Array.of(0));
      accumulator.add(argumentOf(call, batch, context), groups);
      return accumulator;
    });
    const firstRows = batch.pick(rowsWhere(batch.length, (row) => starts[row] === 1));
    const keys = Batch.concat(open ? [open.row, firstRows] : [firstRows]);
    const rows = keys.with(
      resultColumns,
      accumulators.map((accumulator) => accumulator.results()),
    );
    context.workspace.count("groups", firstRows.length);
    yield rows.slice(0, count - 1);
    open = {
      row: rows.slice(count - 1, count).detached([...keyIds, ...resultColumns.map(({ id }) => id)]),
      partials: accumulators.map((accumulator) => accumulator.partials(count - 1)),
    };
  }
  if (open) yield open.row;
}
