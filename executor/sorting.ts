// Operators that depend on the order of rows.
import { ascending, ColumnSet, compareInOrder, type Datum, type Order, orderColumns, type PlanOf } from "../algebra/index.js";
import { Accumulator } from "./aggregation.js";
import { Batch, rowsWhere } from "./batch.js";
import type { ExecutionContext } from "./context.js";
import { evaluateAll } from "./expressions.js";

function rowComparator(order: Order, batch: Batch, context: ExecutionContext): (a: number, b: number) => number {
  const vectors = evaluateAll(orderColumns(order), batch, context);
  return (a, b) => {
    for (let key = 0; key < order.length; key++) {
      const sign = compareInOrder(vectors[key][a], vectors[key][b], order[key]);
      if (sign !== 0) return sign;
    }
    return 0;
  };
}

function sortAll(order: Order, input: Iterable<Batch>, context: ExecutionContext): Batch {
  const all = Batch.concat(input);
  return all.pick(rowsWhere(all.length, () => true).sort(rowComparator(order, all, context)));
}

export function* sort({ order }: PlanOf<"sort">, input: Iterable<Batch>, context: ExecutionContext): Generator<Batch> {
  yield* sortAll(order, input, context).split();
}

export function* limit({ offset, count = Infinity }: PlanOf<"limit">, input: Iterable<Batch>): Generator<Batch> {
  if (count === 0) return;
  let seen = 0;
  for (const batch of input) {
    yield batch.slice(Math.max(0, offset - seen), offset + count - seen);
    seen += batch.length;
    if (seen >= offset + count) return;
  }
}

/** Sorts by partition and order, and then takes one run of tied rows at a time. */
export function* window(
  { partitionBy, order, call }: PlanOf<"window">,
  input: Iterable<Batch>,
  context: ExecutionContext,
): Generator<Batch> {
  const partitionOrder = partitionBy.map(ascending);
  const rows = sortAll([...partitionOrder, ...order], input, context);
  const comparePartitions = rowComparator(partitionOrder, rows, context);
  const comparePeers = rowComparator([...partitionOrder, ...order], rows, context);
  const accumulator = "argument" in call ? new Accumulator(call) : undefined;
  const results: Datum[] = [];
  let partition = { number: 0, start: 0, peerGroups: 0 };
  for (let start = 0, end = 0; start < rows.length; start = end) {
    while (end < rows.length && comparePeers(start, end) === 0) end++;
    if (comparePartitions(partition.start, start) !== 0) partition = { number: partition.number + 1, start, peerGroups: 0 };
    partition.peerGroups++;
    accumulator?.add(rows.slice(start, end), new Int32Array(end - start).fill(partition.number), context);
    const shared = accumulator
      ? accumulator.result(partition.number)
      : call.name === "rank"
        ? start - partition.start + 1
        : partition.peerGroups;
    for (let row = start; row < end; row++) results.push(call.name === "row_number" ? row - partition.start + 1 : shared);
  }
  yield* rows.beside(Batch.of([call.column], [results], rows.length), ColumnSet.of([call.column])).split();
}
