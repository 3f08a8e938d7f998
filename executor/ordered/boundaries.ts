import { type Column, type Datum, notDistinctData } from "../../algebra/index.js";
import { numbersOf, type Vector } from "../../storage/index.js";
import type { Batch } from "../batch.js";
import type { ExecutionContext } from "../context.js";
import { evaluateAll } from "../expressions.js";

function flagChanges(vector: Vector, flags: Uint8Array): void {
  const numbers = vector.hasNulls() ? undefined : numbersOf(vector);
  if (numbers) for (let row = 1; row < flags.length; row++) flags[row] |= +(numbers[row - 1] !== numbers[row]);
  else for (let row = 1; row < flags.length; row++) if (!notDistinctData(vector.at(row - 1), vector.at(row))) flags[row] = 1;
}

/** Returns a function that flags, batch after batch, the rows that differ from the one before in these columns. */
export function boundariesOf(columns: readonly Column[], context: ExecutionContext): (batch: Batch) => Uint8Array {
  let last: Datum[] | undefined;
  return (batch) => {
    const vectors = evaluateAll(columns, batch, context);
    const starts = new Uint8Array(batch.length);
    for (const vector of vectors) flagChanges(vector, starts);
    starts[0] = Number(!last?.every((datum, at) => notDistinctData(datum, vectors[at].at(0))));
    last = vectors.map((vector) => vector.at(batch.length - 1));
    return starts;
  };
}
