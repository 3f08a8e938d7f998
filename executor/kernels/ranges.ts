// The commonest filter: a column of 32-bit integers between constants, as for dates, keys and most decimals.
import { type Column, type Comparison, decimal, type Literal, type Scalar } from "../../algebra/index.js";
import { numbersOf, type Vector } from "../../storage/index.js";
import type { Rows } from "../batch.js";
import { scaleOf } from "./operands.js";
import { scratchRows } from "./scratch.js";

const OPERATORS = ["=", "<", "<=", ">", ">="];
const [LEAST, GREATEST] = [-(2 ** 31), 2 ** 31 - 1];

/** The column that a predicate such as `x < 5` bounds, or undefined if it has another form. */
export function boundedColumn(predicate: Scalar): Column | undefined {
  if (predicate.kind !== "compare" || !OPERATORS.includes(predicate.operator)) return undefined;
  const [left, right] = predicate.args;
  return left.kind === "column" && right.kind === "literal" ? left : undefined;
}

/** A constant as a vector of this scale would hold it. NaN if it could not. */
function asBareNumber({ value }: Literal, scale: number): number {
  const bare = typeof value === "object" && value !== null && value.scale <= scale ? decimal.round(value, scale).units : value;
  return typeof bare === "number" ? bare : Number.NaN;
}

function rowsWithin(integers: Int32Array, low: number, high: number): Rows {
  const rows = scratchRows(integers.length);
  let count = 0;
  for (let row = 0; row < integers.length; row++) {
    const integer = integers[row];
    rows[count] = row;
    count += +(integer >= low) & +(integer <= high);
  }
  return rows.slice(0, count);
}

/** The rows that meet some bounds on one column, in one pass. */
export function typedRange(bounds: readonly Scalar[], column: Vector): Rows | undefined {
  const integers = numbersOf(column);
  if (!(integers instanceof Int32Array)) return undefined;
  let [low, high] = [LEAST, GREATEST];
  for (const { operator, args } of bounds as readonly Comparison[]) {
    const bound = asBareNumber(args[1] as Literal, scaleOf(column));
    if (!Number.isInteger(bound)) return undefined;
    if (!operator.startsWith("<")) low = Math.max(low, operator === ">" ? bound + 1 : bound);
    if (!operator.startsWith(">")) high = Math.min(high, operator === "<" ? bound - 1 : bound);
  }
  return low > high ? new Int32Array(0) : rowsWithin(integers, low | 0, high | 0);
}
