import { type AggregateCall, type AggregateFunction, type Datum, type PlanOf, resolveAggregate } from "../algebra/index.js";
import { Batch } from "./batch.js";
import type { ExecutionContext } from "./context.js";
import { evaluateAll, evaluateVector, rowsPassing } from "./expressions.js";
import { firstAppearances, KeyTable } from "./key-table.js";

/** The running state of one aggregate, for groups that are numbered from zero. */
export class Accumulator {
  private readonly function: AggregateFunction;
  private readonly states: Datum[] = [];
  private readonly counts: number[] = [];
  private readonly seen = new KeyTable();
  private pairsSeen = 0;

  constructor(private readonly call: AggregateCall) {
    this.function = resolveAggregate(call.name, call.argument.type);
  }

  add(batch: Batch, groups: Int32Array, context: ExecutionContext): void {
    const { argument, filter, distinct } = this.call;
    const keep = (rows: readonly number[]): void => {
      [batch, groups] = [batch.pick(rows), Int32Array.from(rows, (row) => groups[row])];
    };
    if (filter) keep(rowsPassing([filter], batch, context));
    if (distinct) {
      const unseen = firstAppearances(
        this.seen.add([[...groups], evaluateVector(argument, batch, context)], batch.length),
        this.pairsSeen,
      );
      this.pairsSeen += unseen.length;
      keep(unseen);
    }
    const { states, counts } = this;
    const { step } = this.function;
    const values = evaluateVector(argument, batch, context);
    for (let row = 0; row < values.length; row++) {
      const value = values[row];
      if (value === null) continue;
      const group = groups[row];
      while (states.length <= group) {
        states.push(null);
        counts.push(0);
      }
      const state = states[group];
      states[group] = state === null ? value : step(state, value);
      counts[group]++;
    }
  }

  result(group: number): Datum {
    return this.function.finish(this.states[group] ?? null, this.counts[group] ?? 0);
  }
}

export function* hashAggregate(
  { groupBy, aggregates }: PlanOf<"hash-aggregate">,
  input: Iterable<Batch>,
  context: ExecutionContext,
): Generator<Batch> {
  const table = new KeyTable();
  const keys = groupBy.map((): Datum[] => []);
  const accumulators = aggregates.map((call) => new Accumulator(call));
  let groupCount = groupBy.length === 0 ? 1 : 0;
  for (const batch of input) {
    const vectors = evaluateAll(groupBy, batch, context);
    const groups = table.add(vectors, batch.length);
    for (const row of firstAppearances(groups, groupCount)) {
      for (const [index, vector] of vectors.entries()) keys[index].push(vector[row]);
      groupCount++;
    }
    for (const accumulator of accumulators) accumulator.add(batch, groups, context);
  }
  const results = accumulators.map((accumulator) => Array.from({ length: groupCount }, (_, group) => accumulator.result(group)));
  yield* Batch.of([...groupBy, ...aggregates.map((call) => call.column)], [...keys, ...results], groupCount).split();
}
