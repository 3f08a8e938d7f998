// Roots, powers and logarithms of `numeric`. Like PostgreSQL, each keeps about 16 digits, and no fewer places than its arguments.
import { Decimal as Real } from "decimal.js";
import { fail } from "../../support/index.js";
import type { Decimal } from "./decimal.js";
import * as decimal from "./decimal.js";

const SIGNIFICANT_DIGITS = 16;
const MAX_SCALE = 1000;
/** decimal.js has the constants for about this many. */
const MAX_DIGITS = 1000;

function scaleFor(magnitude: number, ...args: Decimal[]): number {
  return Math.min(MAX_SCALE, Math.max(0, SIGNIFICANT_DIGITS - Math.trunc(magnitude), ...args.map(({ scale }) => scale)));
}

/** The result has about `magnitude` digits before the point. */
function computed(magnitude: number, scale: number, args: readonly Decimal[], compute: (...args: Real[]) => Real): Decimal {
  const precision = Math.max(0, Math.ceil(magnitude) + scale) + 20;
  if (precision > MAX_DIGITS) fail("numericValueOutOfRange", `the result would need more than ${MAX_DIGITS} digits`);
  const Precise = Real.clone({ precision });
  return decimal.parse(
    compute(...args.map((arg) => new Precise(decimal.format(arg)))).toFixed(scale, Real.ROUND_HALF_UP),
  ) as Decimal;
}

const log10 = (value: Decimal): number => new Real(decimal.format(value)).abs().log(10).toNumber();

export function sqrt(value: Decimal, scale = scaleFor(2 * decimal.leadingGroup(value).weight + 1, value)): Decimal {
  if (value.units < 0) fail("invalidArgumentForPower", "cannot take square root of a negative number");
  return computed(2 * decimal.leadingGroup(value).weight + 2, scale, [value], (real) => real.sqrt());
}

export function exp(value: Decimal): Decimal {
  const magnitude = decimal.toNumber(value) * Math.LOG10E;
  return computed(magnitude, scaleFor(magnitude, value), [value], (real) => real.exp());
}

/** About the power of ten of a number's natural logarithm. */
function magnitudeOfLn(value: Decimal): number {
  if (value.units <= 0)
    fail("invalidArgumentForLogarithm", `cannot take logarithm of ${value.units === 0 ? "zero" : "a negative number"}`);
  const offset = decimal.subtract(value, decimal.fromInt(1));
  if (offset.units === 0) return 0;
  return Math.abs(decimal.toNumber(offset)) <= 0.1
    ? Math.floor(log10(offset))
    : Math.trunc(Math.log10(Math.abs(log10(value) * Math.LN10)));
}

export function ln(value: Decimal): Decimal {
  const magnitude = magnitudeOfLn(value);
  return computed(magnitude, scaleFor(magnitude, value), [value], (real) => real.ln());
}

export function log(base: Decimal, value: Decimal): Decimal {
  const magnitude = magnitudeOfLn(value) - magnitudeOfLn(base);
  if (decimal.compare(base, decimal.fromInt(1)) === 0) fail("divisionByZero", "division by zero");
  return computed(magnitude, scaleFor(magnitude, base, value), [value, base], (real, by) => real.ln().div(by.ln()));
}

export function checkPower(base: number, exponent: number, isWhole: boolean): void {
  if (base === 0 && exponent < 0) fail("invalidArgumentForPower", "zero raised to a negative power is undefined");
  if (base < 0 && !isWhole)
    fail("invalidArgumentForPower", "a negative number raised to a non-integer power yields a complex result");
}

export function power(base: Decimal, exponent: Decimal): Decimal {
  const isWhole = decimal.trim(exponent).scale === 0;
  checkPower(Number(base.units), Number(exponent.units), isWhole);
  if (base.units === 0 && !isWhole) return { units: 0, scale: SIGNIFICANT_DIGITS };
  const magnitude = base.units === 0 ? 0 : log10(base) * decimal.toNumber(exponent);
  return computed(magnitude, scaleFor(magnitude, base, exponent), [base, exponent], (real, to) => real.pow(to));
}
