import { bitsOf, scramble } from "../../algebra/index.js";
import type { Vector } from "../batch.js";

/** The keys of some rows, and their hashes. */
export interface Keys {
  readonly vectors: readonly Vector[];
  readonly hashes: Int32Array;
  /** Each key is one 32-bit integer, so equal hashes mean equal keys. */
  readonly isExact: boolean;
}

export function hashKeys(vectors: readonly Vector[], length: number): Keys {
  const hashes = new Int32Array(length);
  let isExact = vectors.length <= 1;
  for (const vector of vectors) {
    for (let row = 0; row < length; row++) {
      const datum = vector[row];
      const isSmallInteger = typeof datum === "number" && (datum | 0) === datum;
      if (!isSmallInteger) isExact = false;
      hashes[row] = scramble(hashes[row] ^ (isSmallInteger ? datum : bitsOf(datum)));
    }
  }
  return { vectors, hashes, isExact };
}
