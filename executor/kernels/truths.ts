// Vectors of booleans, as codes into `TRUTHS`.
import type { Datum } from "../../algebra/index.js";
import { DictionaryVector, FALSE_CODE, NULL_CODE, TRUE_CODE, TRUTHS, type Vector } from "../../storage/index.js";
import type { Rows } from "../batch.js";
import { scratchRows } from "./scratch.js";

export const codeOfTruth = (truth: Datum): number => (truth === null ? NULL_CODE : truth ? TRUE_CODE : FALSE_CODE);

export function truthCodesOf(truths: Vector): Int32Array {
  if (truths instanceof DictionaryVector && truths.dictionary === TRUTHS && truths.codes instanceof Int32Array)
    return truths.codes;
  const codes = new Int32Array(truths.length);
  for (let row = 0; row < codes.length; row++) codes[row] = codeOfTruth(truths.at(row));
  return codes;
}

/** The rows that have a code, or those that have any other. */
export function rowsWithCode(codes: Int32Array, code: number, which: "same" | "other" = "same"): Rows {
  const flip = which === "same" ? 0 : 1;
  const rows = scratchRows(codes.length);
  let count = 0;
  for (let row = 0; row < codes.length; row++) {
    rows[count] = row;
    count += +(codes[row] === code) ^ flip;
  }
  return rows.slice(0, count);
}
