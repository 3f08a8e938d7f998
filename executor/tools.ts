// The executor's parts, as users' operators get them.
import {
  ASCENDING,
  type Column,
  compareInOrder,
  decimal,
  type ExecutionTools,
  evaluate,
  hashKey,
  type RowBatch,
  rowKey,
} from "../algebra/index.js";
import { fail, unsupported } from "../support/index.js";
import { Accumulator, argumentOf } from "./aggregation/accumulator.js";
import { Batch } from "./batch.js";
import type { ExecutionContext } from "./context.js";
import { evaluateVector } from "./expressions.js";

function asBatch(batch: RowBatch): Batch {
  return batch instanceof Batch ? batch : new Batch(batch.length, (id) => batch.column(id));
}

export function toolsFor(columns: readonly Column[], context: ExecutionContext, rerun: ExecutionTools["rerun"]): ExecutionTools {
  return {
    columns,
    rerun,
    decimal,
    evaluate: (scalar, row) =>
      evaluate(scalar, {
        column({ id, name }) {
          const datum = row.has(id) ? row.get(id) : context.parameters.get(id);
          if (datum === undefined) throw new Error(`the row has no column ${name}`);
          return datum;
        },
        subquery: () => fail("internalError", "a subquery reached the executor"),
      }),
    evaluateBatch: (scalar, batch) => evaluateVector(scalar, asBatch(batch), context),
    compare: (a, b, direction = ASCENDING) => compareInOrder(a, b, direction),
    hashKey: (values) => (values.length === 1 ? hashKey(values[0]) : rowKey(values)),
    accumulator(call) {
      const accumulator = call.distinct ? unsupported("an accumulator for an aggregate with DISTINCT") : new Accumulator(call);
      return {
        add(batch, groups) {
          const numbers = Int32Array.from(groups);
          accumulator.extendTo(numbers.reduce((count, group) => Math.max(count, group + 1), 0));
          accumulator.add(argumentOf(call, asBatch(batch), context), numbers);
        },
        results(groups) {
          accumulator.extendTo(groups);
          return accumulator.results().slice(0, groups);
        },
      };
    },
    batch: Batch.of,
    pick: (batch, positions) => asBatch(batch).pick(Int32Array.from(positions)),
    concat: (batches) => Batch.concat([...batches].map(asBatch)),
    readTable(name, read) {
      const table = context.tables(name);
      return Batch.of(
        read,
        read.map((column) => table.column(column.name).slice(0, table.length)),
        table.length,
      );
    },
    count: (counter, amount) => context.workspace.count(counter, amount),
  };
}
