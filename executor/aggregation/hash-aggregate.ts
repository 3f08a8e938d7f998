import type { Aggregate, Column } from "../../algebra/index.js";
import { Batch } from "../batch.js";
import type { ExecutionContext } from "../context.js";
import { evaluateAll } from "../expressions.js";
import { argumentOf } from "./accumulator.js";
import { GroupTable } from "./group-table.js";

export function* hashAggregate(
  { groupBy, aggregates }: Pick<Aggregate, "groupBy" | "aggregates">,
  input: Iterable<Batch>,
  context: ExecutionContext,
): Generator<Batch> {
  const { workspace } = context;
  const table = new GroupTable(groupBy.length, aggregates, workspace);
  // A DISTINCT aggregate first collects its distinct pairs of group and value, and is fed those at the end.
  const distinctPairs = aggregates.map(({ distinct }) =>
    distinct ? new GroupTable(groupBy.length + 1, [], workspace) : undefined,
  );
  if (groupBy.length === 0) table.groupsOf([], 1);
  for (const batch of input) {
    const keys = evaluateAll(groupBy, batch, context);
    const groups = table.groupsOf(keys, batch.length);
    for (const [at, call] of aggregates.entries()) {
      const values = argumentOf(call, batch, context);
      if (call.distinct) distinctPairs[at]?.groupsOf([...keys, values], batch.length);
      else table.accumulators[at].add(values, groups);
    }
  }
  for (const [at, pairs] of distinctPairs.entries()) {
    for (const { keys, length } of pairs?.drain() ?? []) {
      for (let start = 0; start < length; start += workspace.pool.batchRows) {
        const vectors = keys.map((vector) => vector.slice(start, start + workspace.pool.batchRows));
        const [values] = vectors.splice(-1);
        const groups = table.groupsOf(vectors, values.length);
        table.accumulators[at].add(values, groups);
      }
    }
  }
  const columns = [...groupBy, ...aggregates.map((call) => call.column)];
  for (const { keys, results, length } of table.drain()) yield Batch.of(columns, [...keys, ...results], length);
}

/** With no columns, one row if there is any. */
export function* distinctRows(columns: readonly Column[], input: Iterable<Batch>, context: ExecutionContext): Generator<Batch> {
  const table = new GroupTable(columns.length, [], context.workspace);
  for (const batch of input) table.groupsOf(evaluateAll(columns, batch, context), batch.length);
  for (const { keys, length } of table.drain()) yield* Batch.of(columns, keys, length).split(context.workspace.pool.batchRows);
}
