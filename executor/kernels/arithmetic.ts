// Sums, differences, products and widening casts, on bare numbers.
import { type Call, type Cast, isFloat, isInteger, type TypeName } from "../../algebra/index.js";
import { DecimalVector, type Numbers, NumberVector, numbersOf, type Vector } from "../../storage/index.js";
import { numbersAtScale, scaleOf, stepOf } from "./operands.js";

/** Up to these sizes a result is exact and in range. The general path has the bigints and the errors. */
const LIMITS: Partial<Record<TypeName, number>> = {
  smallint: 2 ** 15 - 1,
  integer: 2 ** 31 - 1,
  bigint: Number.MAX_SAFE_INTEGER,
  numeric: Number.MAX_SAFE_INTEGER,
  "double precision": Number.MAX_VALUE,
};

function copyOf(numbers: Numbers, length: number): Float64Array {
  const copy = new Float64Array(length);
  if (numbers.length === length) copy.set(numbers);
  else copy.fill(numbers[0]);
  return copy;
}

/** Written this way round, it also catches a NaN that comes from no NULL, such as infinity times zero. */
const isOutOfBounds = (result: number, a: number, b: number, limit: number): boolean =>
  !(Math.abs(result) <= limit) && !Number.isNaN(a) && !Number.isNaN(b);

/** Integers have no -0, and adding a `zero` of 0 removes it. For floats `zero` is -0, which changes nothing. */
function multiplyInto(results: Float64Array, right: Numbers, zero: number, limit: number): boolean {
  const step = stepOf(right);
  for (let row = 0; row < results.length; row++) {
    const a = results[row];
    const b = right[row * step];
    if (isOutOfBounds(a * b, a, b, limit)) return false;
    results[row] = a * b + zero;
  }
  return true;
}

function addInto(results: Float64Array, right: Numbers, sign: 1 | -1, limit: number): boolean {
  const step = stepOf(right);
  for (let row = 0; row < results.length; row++) {
    const a = results[row];
    const b = right[row * step];
    const result = sign > 0 ? a + b : a - b;
    if (isOutOfBounds(result, a, b, limit)) return false;
    results[row] = result;
  }
  return true;
}

export function typedArithmetic({ name, type }: Call, [left, right]: readonly Vector[], length: number): Vector | undefined {
  const limit = LIMITS[type];
  if ((name !== "+" && name !== "-" && name !== "*") || !right || !limit) return undefined;
  const scale = name === "*" ? scaleOf(left) + scaleOf(right) : Math.max(scaleOf(left), scaleOf(right));
  const [a, b] = [left, right].map((operand) => (name === "*" ? numbersOf(operand) : numbersAtScale(operand, scale)));
  if (!a || !b) return undefined;
  const results = copyOf(a, length);
  const fits =
    name === "*" ? multiplyInto(results, b, isFloat(type) ? -0 : 0, limit) : addInto(results, b, name === "+" ? 1 : -1, limit);
  if (!fits) return undefined;
  return type === "numeric" ? new DecimalVector(results, scale) : new NumberVector(results);
}

/** The casts of integers that leave their numbers as they are. */
export function typedCast({ args: [{ type }], target }: Cast, operand: Vector): Vector | undefined {
  if (!isInteger(type) || !(operand instanceof NumberVector) || target.precision !== undefined) return undefined;
  if (target.type === "numeric") return new DecimalVector(operand.numbers, 0);
  return target.type === "bigint" || target.type === "double precision" ? operand : undefined;
}
