import { type Column, type Datum, notDistinctData } from "../../algebra/index.js";
import type { Batch } from "../batch.js";
import type { ExecutionContext } from "../context.js";
import { evaluateAll } from "../expressions.js";

/** Returns a function that flags, batch after batch, the rows that differ from the one before in these columns. */
export function boundariesOf(columns: readonly Column[], context: ExecutionContext): (batch: Batch) => Uint8Array {
  let last: Datum[] | undefined;
  return (batch) => {
    const vectors = evaluateAll(columns, batch, context);
    const starts = new Uint8Array(batch.length);
    for (const vector of vectors)
      for (let row = 1; row < starts.length; row++) if (!notDistinctData(vector[row - 1], vector[row])) starts[row] = 1;
    starts[0] = Number(!last?.every((datum, at) => notDistinctData(datum, vectors[at][0])));
    last = vectors.map((vector) => vector[batch.length - 1]);
    return starts;
  };
}
