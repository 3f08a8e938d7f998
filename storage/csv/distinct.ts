// Most fields repeat, so each is read once, and its rows share the result.
import type { Datum } from "../../algebra/index.js";
import type { Places } from "../conversion.js";
import { claimHeap } from "../heap.js";
import { encode, type Vector } from "../vectors/index.js";
import { compacted } from "../whole-vectors.js";
import type { Field } from "./records.js";

/** Looking among more would take longer than reading a field again. */
const MAX_REMEMBERED = 2 ** 16;

export interface DistinctFields<F extends Field> {
  /** In order of first appearance, so the first that is at fault is also the first in the file. Late ones may repeat. */
  readonly fields: F[];
  /** For each row, its place among them. */
  readonly codes: Int32Array;
}

export function distinctOf<F extends Field>(all: readonly F[]): DistinctFields<F> {
  claimHeap(24 * all.length);
  const fields: F[] = [];
  const codes = new Int32Array(all.length);
  const known = new Map<F, number>();
  for (let row = 0; row < all.length; row++) {
    let code = known.get(all[row]);
    if (code === undefined) {
      code = fields.push(all[row]) - 1;
      if (known.size < MAX_REMEMBERED) known.set(all[row], code);
    }
    codes[row] = code;
  }
  return { fields, codes };
}

/** Tells of a distinct field by the first row that has it. */
export function placesOfDistinct(codes: Int32Array, ofRows: Places): Places {
  return {
    describe: (code) => ofRows.describe(codes.indexOf(code)),
    refuse: (error, code) => ofRows.refuse(error, codes.indexOf(code)),
  };
}

/** From the value of each distinct field to those of the rows. */
export function vectorOfCodes(values: readonly Datum[], codes: Int32Array): Vector {
  claimHeap(8 * codes.length);
  return compacted(encode(values).gather(codes));
}
