import { MAX_BATCH_ROWS } from "../memory/pool.js";

const shared = new Int32Array(MAX_BATCH_ROWS);

/**
 * Room to list the rows that pass a test, of which a kernel then copies as many as there are. It writes down every row, and moves
 * on only if that passes, since a branch there is one that the processor could not foresee.
 */
export function scratchRows(length: number): Int32Array {
  return length <= shared.length ? shared : new Int32Array(length);
}
