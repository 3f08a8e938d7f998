// The executor's parts, as users' operators get them.

import {
  ASCENDING,
  type Column,
  ColumnSet,
  compareInOrder,
  type Datum,
  decimal,
  type ExecutionTools,
  evaluate,
  hashKey,
  type KeyNumbers,
  type RowBatch,
  rowKey,
} from "../algebra/index.js";
import { PlainVector, type Vector } from "../storage/index.js";
import { fail, unsupported } from "../support/index.js";
import { Accumulator, argumentOf } from "./aggregation/accumulator.js";
import { Batch, NO_ROW, type Rows, rowsWhere } from "./batch.js";
import { vectorOf } from "./computed.js";
import type { ExecutionContext } from "./context.js";
import { evaluateValues } from "./expressions.js";
import { hashKeys, type Keys } from "./hashing/hashes.js";
import { KeyTable } from "./hashing/key-table.js";
import { bytesToHold } from "./memory/buffers.js";
import { rowsPassing } from "./selection.js";
import { allColumnsOf, soundColumnsOf, withColumnsNoted, withRowsOf } from "./sound-columns.js";

/** A user's values stay as they are until they have been checked, even if they are missing. */
const unchecked = (values: readonly Datum[]): Vector => values && new PlainVector(values);

function asBatch(batch: RowBatch): Batch {
  return batch instanceof Batch ? batch : new Batch(batch.length, (id) => unchecked(batch.column(id)));
}

function batchOf(columns: readonly Column[], vectors: readonly Vector[], length: number): Batch {
  return withColumnsNoted(Batch.of(columns, vectors, length), ColumnSet.of(columns), ColumnSet.empty);
}

function pick(batch: RowBatch, positions: ArrayLike<number>): Batch {
  const rows: Rows = new Int32Array(positions);
  for (let at = 0; at < rows.length; at++)
    if (rows[at] < NO_ROW || rows[at] >= batch.length) throw new Error(`a batch of ${batch.length} rows has no row ${rows[at]}`);
  return withRowsOf(asBatch(batch).pick(rows), [batch]);
}

function concat(batches: Iterable<RowBatch>): Batch {
  const parts = [...batches];
  return withRowsOf(Batch.concat(parts.map(asBatch)), parts);
}

function columnsOf(batch: RowBatch): ColumnSet {
  const columns = allColumnsOf(batch);
  if (!columns) throw new Error("the columns of a batch are not known; make it with tools.batch");
  return columns;
}

function beside(batches: readonly RowBatch[]): RowBatch {
  return batches.reduce((left, right) => {
    if (left.length !== right.length) throw new Error(`${left.length} rows cannot stand beside ${right.length}`);
    const added = columnsOf(right);
    const sound = soundColumnsOf(left).minus(added).union(soundColumnsOf(right));
    return withColumnsNoted(asBatch(left).beside(asBatch(right), added), columnsOf(left).union(added), sound);
  });
}

function keyNumbers(parts: number): KeyNumbers {
  const table = new KeyTable(parts);
  const hashed = (keys: readonly (readonly Datum[])[]): Keys => {
    if (keys.length !== parts || parts === 0) throw new Error(`a table for keys of ${parts} parts was given ${keys.length}`);
    return hashKeys(keys.map(vectorOf), keys[0].length);
  };
  return {
    get size() {
      return table.size;
    },
    add(keys) {
      const nullable = keys.filter((values) => values.includes(null));
      const isPresent = (row: number): boolean => nullable.every((values) => values[row] !== null);
      return table.add(hashed(keys), nullable.length > 0 ? rowsWhere(keys[0].length, isPresent) : undefined);
    },
    find: (keys) => table.find(hashed(keys)),
  };
}

/** `ofPlan` has the tools that depend on the operator's place in its plan. */
export function toolsFor(
  ofPlan: Pick<ExecutionTools, "columns" | "rerun" | "jointly">,
  context: ExecutionContext,
): ExecutionTools {
  const { workspace } = context;
  return {
    ...ofPlan,
    decimal,
    pick,
    concat,
    beside,
    keyNumbers,
    batch: (columns, values, length) => batchOf(columns, values.map(unchecked), length),
    passing: (predicates, batch) => rowsPassing(predicates, asBatch(batch), context),
    hold(batches) {
      const rows = concat(batches);
      if (workspace.isLimited) workspace.hold(bytesToHold(rows, [...columnsOf(rows)]));
      return rows;
    },
    evaluate: (scalar, row) =>
      evaluate(scalar, {
        column({ id, name }) {
          const datum = row.has(id) ? row.get(id) : context.parameters.get(id);
          if (datum === undefined) throw new Error(`the row has no column ${name}`);
          return datum;
        },
        subquery: () => fail("internalError", "a subquery reached the executor"),
      }),
    evaluateBatch: (scalar, batch) => evaluateValues(scalar, asBatch(batch), context),
    compare: (a, b, direction = ASCENDING) => compareInOrder(a, b, direction),
    hashKey: (values) => (values.length === 1 ? hashKey(values[0]) : rowKey(values)),
    accumulator(call) {
      const accumulator = call.distinct ? unsupported("an accumulator for an aggregate with DISTINCT") : new Accumulator(call);
      return {
        add(batch, groups) {
          const numbers = groups instanceof Int32Array ? groups : new Int32Array(groups);
          let last = -1;
          for (let row = 0; row < numbers.length; row++) last = Math.max(last, numbers[row]);
          accumulator.extendTo(last + 1);
          accumulator.add(argumentOf(call, asBatch(batch), context), numbers);
        },
        results(groups) {
          accumulator.extendTo(groups);
          return accumulator.results().slice(0, groups).toArray();
        },
      };
    },
    readTable(name, read) {
      const table = context.tables(name);
      return batchOf(
        read,
        read.map((column) => table.vector(column.name)),
        table.length,
      );
    },
    count: (counter, amount) => workspace.count(counter, amount),
  };
}
