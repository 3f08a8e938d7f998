// Sums, differences, products and widening casts, on bare numbers.
import { type Call, type Cast, isInteger, type TypeName } from "../../algebra/index.js";
import { DecimalVector, type Numbers, NumberVector, type Vector } from "../../storage/index.js";
import { numbersAtScale, numbersOf, scaleOf, stepOf } from "./operands.js";

type Operator = "+" | "-" | "*";

/** Up to these sizes a result is exact and in range. The general path has the bigints and the errors. */
const LIMITS: Partial<Record<TypeName, number>> = {
  smallint: 2 ** 15 - 1,
  integer: 2 ** 31 - 1,
  bigint: Number.MAX_SAFE_INTEGER,
  numeric: Number.MAX_SAFE_INTEGER,
  "double precision": Number.MAX_VALUE,
};

function combined(operator: Operator, left: Numbers, right: Numbers, length: number, type: TypeName): Numbers | undefined {
  const limit = LIMITS[type] ?? 0;
  const keepsMinusZero = type === "double precision";
  const [multiplies, adds] = [operator === "*", operator === "+"];
  const [leftStep, rightStep] = [stepOf(left), stepOf(right)];
  const results = new Float64Array(length);
  for (let row = 0; row < length; row++) {
    const a = left[row * leftStep];
    const b = right[row * rightStep];
    const result = multiplies ? a * b : adds ? a + b : a - b;
    const fits = Math.abs(result) <= limit;
    if (!fits && !Number.isNaN(a) && !Number.isNaN(b)) return undefined;
    results[row] = keepsMinusZero ? result : result + 0;
  }
  return results;
}

export function typedArithmetic({ name, type }: Call, [left, right]: readonly Vector[], length: number): Vector | undefined {
  if ((name !== "+" && name !== "-" && name !== "*") || !right || !LIMITS[type]) return undefined;
  const scale = name === "*" ? scaleOf(left) + scaleOf(right) : Math.max(scaleOf(left), scaleOf(right));
  const [a, b] = [left, right].map((operand) => (name === "*" ? numbersOf(operand) : numbersAtScale(operand, scale)));
  const results = a && b && combined(name, a, b, length, type);
  return results && (type === "numeric" ? new DecimalVector(results, scale) : new NumberVector(results));
}

/** The casts of integers that leave their numbers as they are. */
export function typedCast({ args: [{ type }], target }: Cast, operand: Vector): Vector | undefined {
  if (!isInteger(type) || !(operand instanceof NumberVector) || target.precision !== undefined) return undefined;
  if (target.type === "numeric") return new DecimalVector(operand.numbers, 0);
  return target.type === "bigint" || target.type === "double precision" ? operand : undefined;
}
