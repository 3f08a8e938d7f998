// Comparisons of bare numbers.
import type { Comparison } from "../../algebra/index.js";
import {
  DictionaryVector,
  FALSE_CODE,
  NULL_CODE,
  type Numbers,
  numbersOf,
  TRUE_CODE,
  TRUTHS,
  type Vector,
} from "../../storage/index.js";
import type { Rows } from "../batch.js";
import { numbersAtScale, scaleOf, stepOf } from "./operands.js";
import { scratchRows } from "./scratch.js";

/** For each way in which two values can compare, 1 if the operator holds then. */
type Outcomes = readonly [ifLess: number, ifEqual: number, ifGreater: number];

const OUTCOMES: Partial<Record<Comparison["operator"], Outcomes>> = {
  "=": [0, 1, 0],
  "<>": [1, 0, 1],
  "<": [1, 0, 0],
  "<=": [1, 1, 0],
  ">": [0, 0, 1],
  ">=": [0, 1, 1],
};

function rowsWith([ifLess, ifEqual, ifGreater]: Outcomes, left: Numbers, right: Numbers, length: number): Rows {
  const [leftStep, rightStep] = [stepOf(left), stepOf(right)];
  const rows = scratchRows(length);
  let count = 0;
  for (let row = 0; row < length; row++) {
    const a = left[row * leftStep];
    const b = right[row * rightStep];
    rows[count] = row;
    count += (+(a < b) & ifLess) | (+(a === b) & ifEqual) | (+(a > b) & ifGreater);
  }
  return rows.slice(0, count);
}

/** The rows for which a comparison is true. */
export function typedSelection({ operator }: Comparison, [left, right]: readonly Vector[], length: number): Rows | undefined {
  const outcomes = OUTCOMES[operator];
  const scale = Math.max(scaleOf(left), scaleOf(right));
  const [a, b] = [numbersAtScale(left, scale), numbersAtScale(right, scale)];
  return outcomes && a && b && rowsWith(outcomes, a, b, length);
}

export function typedComparison(comparison: Comparison, operands: readonly Vector[], length: number): Vector | undefined {
  const rows = typedSelection(comparison, operands, length);
  if (!rows) return undefined;
  const codes = new Int32Array(length).fill(FALSE_CODE);
  for (let at = 0; at < rows.length; at++) codes[rows[at]] = TRUE_CODE;
  for (const numbers of operands.map(numbersOf)) {
    if (!(numbers instanceof Float64Array)) continue;
    const step = stepOf(numbers);
    for (let row = 0; row < length; row++) if (Number.isNaN(numbers[row * step])) codes[row] = NULL_CODE;
  }
  return new DictionaryVector(codes, TRUTHS);
}
