import { fail } from "../../support/index.js";
import type { IntegerType } from "./types.js";

/** An exact integer: a `number` whenever that is safe, and a `bigint` only beyond. So `===` compares them. */
export type Int = number | bigint;

const MAX_SAFE = BigInt(Number.MAX_SAFE_INTEGER);
const LIMITS: Record<IntegerType, number> = { smallint: 2 ** 15, integer: 2 ** 31, bigint: 2 ** 63 };

export function toInt(value: bigint): Int {
  return value >= -MAX_SAFE && value <= MAX_SAFE ? Number(value) : value;
}

export function checkRange(value: Int, type: IntegerType): Int {
  const limit = LIMITS[type];
  return value >= -limit && value < limit ? value : fail("numericValueOutOfRange", `${type} out of range`);
}

export function add(a: Int, b: Int): Int {
  if (typeof a === "number" && typeof b === "number" && Math.abs(a + b) <= Number.MAX_SAFE_INTEGER) return a + b;
  return toInt(BigInt(a) + BigInt(b));
}

export function negate(a: Int): Int {
  return a === 0 ? 0 : -a;
}

export function subtract(a: Int, b: Int): Int {
  if (typeof a === "number" && typeof b === "number" && Math.abs(a - b) <= Number.MAX_SAFE_INTEGER) return a - b;
  return toInt(BigInt(a) - BigInt(b));
}

export function multiply(a: Int, b: Int): Int {
  // Adding zero turns JavaScript's -0 into 0.
  if (typeof a === "number" && typeof b === "number" && Math.abs(a * b) <= Number.MAX_SAFE_INTEGER) return a * b + 0;
  return toInt(BigInt(a) * BigInt(b));
}

export function remainder(a: Int, b: Int): Int {
  if (b === 0) fail("divisionByZero", "division by zero");
  return typeof a === "number" && typeof b === "number" ? (a % b) + 0 : toInt(BigInt(a) % BigInt(b));
}

/** Rounds toward zero. */
export function divide(a: Int, b: Int): Int {
  if (b === 0) fail("divisionByZero", "division by zero");
  return typeof a === "number" && typeof b === "number" ? (a - (a % b)) / b + 0 : toInt(BigInt(a) / BigInt(b));
}

export function abs(a: Int): Int {
  return a < 0 ? -a : a;
}

/** Rounds halves away from zero. */
export function divideRounding(a: Int, b: Int): Int {
  const quotient = divide(a, b);
  if (multiply(abs(remainder(a, b)), 2) < abs(b)) return quotient;
  return add(quotient, a < 0 === b < 0 ? 1 : -1);
}

const SMALL_POWERS = Array.from({ length: 16 }, (_, exponent) => Number(`1e${exponent}`));

export function powerOfTen(exponent: number): Int {
  return SMALL_POWERS[exponent] ?? 10n ** BigInt(exponent);
}

/** Floats round halves to the even neighbour. */
export function roundHalfEven(value: number): number {
  return Math.abs(value % 1) === 0.5 ? 2 * Math.round(value / 2) : Math.round(value);
}
