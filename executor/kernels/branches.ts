// Putting the branches of a CASE or a COALESCE together.
import { DecimalVector, type Numbers, NumberVector, numbersOf, type Vector } from "../../storage/index.js";
import type { Rows } from "../batch.js";
import { scaleOf, stepOf } from "./operands.js";

/** The values of some rows of a result. They replace those of an earlier branch. */
export interface Branch {
  readonly rows: Rows;
  readonly values: Vector;
}

/** A row that no branch has is NULL. Decimals must have one scale, since each keeps its own. */
export function typedUnion(branches: readonly Branch[], length: number): Vector | undefined {
  const first = branches[0]?.values;
  if (!first || !branches.every(({ values }) => numbersOf(values) && scaleOf(values) === scaleOf(first))) return undefined;
  const results = new Float64Array(length).fill(Number.NaN);
  for (const { rows, values } of branches) {
    const numbers = numbersOf(values) as Numbers;
    const step = stepOf(numbers);
    for (let at = 0; at < rows.length; at++) results[rows[at]] = numbers[at * step];
  }
  return first instanceof DecimalVector ? new DecimalVector(results, first.scale) : new NumberVector(results);
}
