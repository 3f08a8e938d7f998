import { fail } from "../../support/index.js";
import { fitFloat } from "../values/casts.js";
import { isInfinite } from "../values/datetime.js";
import type { Datum } from "../values/datum.js";
import type { Decimal } from "../values/decimal.js";
import * as decimal from "../values/decimal.js";
import * as math from "../values/decimal-math.js";
import type { Int } from "../values/integers.js";
import * as int from "../values/integers.js";
import { roundHalfEven } from "../values/integers.js";
import { FLOAT_TYPES, INTEGER_TYPES, type TypeName } from "../values/types.js";
import { type Definitions, define, REFUSES, type ScalarFunction, type Traits } from "./definition.js";
import { formattedNumber } from "./number-templates.js";

const DOUBLE = "double precision";

/** One overload for each type of number, which is also the type of its result. */
function arithmetic(
  arity: 1 | 2,
  onIntegers: (a: Int, b: Int) => Int,
  onDecimals: (a: Decimal, b: Decimal) => Decimal,
  onFloats?: (a: number, b: number) => number,
): ScalarFunction[] {
  const over = (type: TypeName, run: (...args: never[]) => Datum): ScalarFunction => define(Array(arity).fill(type), type, run);
  return [
    ...INTEGER_TYPES.map((type) => over(type, (a: Int, b: Int) => int.checkRange(onIntegers(a, b), type))),
    over("numeric", onDecimals),
    ...(onFloats
      ? FLOAT_TYPES.map((type) => over(type, (a: number, b = 0) => fitFloat(noOverflow(onFloats(a, b), a, b), type)))
      : []),
  ];
}

function noOverflow(result: number, a: number, b = 0): number {
  const overflows = isInfinite(result) && !isInfinite(a) && !isInfinite(b);
  return overflows ? fail("numericValueOutOfRange", "value out of range: overflow") : result;
}

function divideFloats(a: number, b: number): number {
  return b === 0 && !Number.isNaN(a) ? fail("divisionByZero", "division by zero") : a / b;
}

const dividing = (overloads: readonly ScalarFunction[]): ScalarFunction[] =>
  overloads.map((overload) => ({ ...overload, refuses: 1 }));

function onFloat(run: (value: number) => number, traits?: Traits): ScalarFunction {
  return define([DOUBLE], DOUBLE, (value: number) => noOverflow(run(value), value), traits);
}

/** Integers go to the one for floats. */
function onFractions(onDecimal: (value: Decimal) => Decimal, run: (value: number) => number, traits?: Traits): ScalarFunction[] {
  return [define(["numeric"], "numeric", (value: Decimal) => onDecimal(value), traits), onFloat(run, traits)];
}

/** JavaScript's functions give NaN where PostgreSQL's raise an error. */
function withinDomain(
  run: (value: number) => number,
  condition: Parameters<typeof fail>[0] = "numericValueOutOfRange",
): (value: number) => number {
  return (value) => (Number.isNaN(run(value)) && !Number.isNaN(value) ? fail(condition, "input is out of range") : run(value));
}

const logarithm = (run: (value: number) => number): ((value: number) => number) =>
  withinDomain((value) => (value === 0 ? Number.NaN : run(value)), "invalidArgumentForLogarithm");

function noUnderflow(result: number, canBeZero: boolean): number {
  return result === 0 && !canBeZero ? fail("numericValueOutOfRange", "value out of range: underflow") : result;
}

function floatPower(base: number, exponent: number): number {
  if (base === 1 || (base === -1 && isInfinite(exponent))) return 1;
  if (!Number.isNaN(exponent)) math.checkPower(base, exponent, Math.floor(exponent) === exponent);
  return noUnderflow(noOverflow(base ** exponent, base, exponent), base === 0 || isInfinite(base) || isInfinite(exponent));
}

const gcd = (a: Int, b: Int): Int => (b === 0 ? int.abs(a) : gcd(b, int.remainder(a, b)));

function bitwise(run: (a: bigint, b: bigint) => bigint): ScalarFunction[] {
  return INTEGER_TYPES.map((type) => define([type, type], type, (a: Int, b: Int) => int.toInt(run(BigInt(a), BigInt(b)))));
}

const noBuckets = (): never =>
  fail("invalidParameterValue", "width_bucket takes a positive count, and finite bounds that differ");

/** 0 is for what lies before the first bucket, and one more than the count for what lies after the last. */
function bucketOf(value: Decimal, from: Decimal, to: Decimal, count: number): Int {
  const direction = Math.sign(decimal.compare(to, from));
  if (count <= 0 || direction === 0) noBuckets();
  if (direction * decimal.compare(value, from) < 0) return 0;
  if (direction * decimal.compare(value, to) >= 0) return int.checkRange(count + 1, "integer");
  return (
    1 +
    decimal.toNumber(
      wholeQuotient(decimal.multiply(decimal.subtract(value, from), decimal.fromInt(count)), decimal.subtract(to, from)),
    )
  );
}

function floatBucketOf(value: number, from: number, to: number, count: number): Int {
  if (count <= 0 || from === to || !Number.isFinite(from) || !Number.isFinite(to)) noBuckets();
  if (Number.isNaN(value)) return floatBucketOf(Infinity, from, to, count);
  if (from < to ? value < from : value > from) return 0;
  if (from < to ? value >= to : value <= to) return int.checkRange(count + 1, "integer");
  return Math.min(count, 1 + Math.floor(count * ((value - from) / (to - from))));
}

function wholeQuotient(a: Decimal, b: Decimal): Decimal {
  return decimal.round(decimal.divide(decimal.subtract(a, decimal.remainder(a, b)), b), 0);
}

const same = <T>(value: T): T => value;
const ceiling = onFractions((value) => decimal.negate(decimal.floor(decimal.negate(value))), Math.ceil);
const remainder = dividing(arithmetic(2, int.remainder, decimal.remainder));
const power = [
  define(["numeric", "numeric"], "numeric", math.power, REFUSES),
  define([DOUBLE, DOUBLE], DOUBLE, floatPower, REFUSES),
];
const log10 = onFractions((value) => math.log(decimal.fromInt(10), value), logarithm(Math.log10), { refuses: 0 });
const trigonometry = (["sin", "cos", "tan", "asin", "acos", "atan"] as const).map(
  (name) => [name, [onFloat(withinDomain(Math[name]), REFUSES)]] as const,
);

export const NUMBER_FUNCTIONS: Definitions = {
  "+": [...arithmetic(2, int.add, decimal.add, (a, b) => a + b), ...arithmetic(1, same, same, same)],
  "-": [
    ...arithmetic(2, int.subtract, decimal.subtract, (a, b) => a - b),
    ...arithmetic(1, int.negate, decimal.negate, (a) => -a),
  ],
  "*": arithmetic(2, int.multiply, decimal.multiply, (a, b) => a * b),
  "/": dividing(arithmetic(2, int.divide, decimal.divide, divideFloats)),
  "%": remainder,
  "^": power,
  mod: remainder,
  div: dividing([define(["numeric", "numeric"], "numeric", wholeQuotient)]),
  gcd: (["integer", "bigint"] as const).map((type) =>
    define([type, type], type, (a: Int, b: Int) => int.checkRange(gcd(a, b), type)),
  ),
  lcm: (["integer", "bigint"] as const).map((type) =>
    define([type, type], type, (a: Int, b: Int) =>
      a === 0 ? 0 : int.checkRange(int.abs(int.multiply(int.divide(a, gcd(a, b)), b)), type),
    ),
  ),
  "&": bitwise((a, b) => a & b),
  "|": bitwise((a, b) => a | b),
  "#": bitwise((a, b) => a ^ b),
  width_bucket: [
    define(["numeric", "numeric", "numeric", "integer"], "integer", bucketOf, REFUSES),
    define([DOUBLE, DOUBLE, DOUBLE, "integer"], "integer", floatBucketOf, REFUSES),
  ],
  to_char: [
    define(["numeric", "text"], "text", formattedNumber, REFUSES),
    ...INTEGER_TYPES.map((type) =>
      define(
        [type, "text"],
        "text",
        (value: Int, template: string) => formattedNumber(decimal.fromInt(value), template),
        REFUSES,
      ),
    ),
  ],
  abs: arithmetic(1, int.abs, (value) => (value.units < 0 ? decimal.negate(value) : value), Math.abs),
  sign: onFractions(
    ({ units }) => decimal.fromInt(Math.sign(Number(units))),
    (value) => Math.sign(value) || 0,
  ),
  round: [
    ...onFractions((value) => decimal.round(value, 0), roundHalfEven),
    define(["numeric", "integer"], "numeric", decimal.round),
  ],
  trunc: [
    ...onFractions((value) => decimal.truncate(value, 0), Math.trunc),
    define(["numeric", "integer"], "numeric", decimal.truncate),
  ],
  floor: onFractions(decimal.floor, Math.floor),
  ceil: ceiling,
  ceiling,
  power,
  pow: power,
  sqrt: onFractions(math.sqrt, withinDomain(Math.sqrt, "invalidArgumentForPower"), { refuses: 0 }),
  cbrt: [onFloat(Math.cbrt)],
  exp: onFractions(math.exp, (value) => noUnderflow(Math.exp(value), isInfinite(value)), REFUSES),
  ln: onFractions(math.ln, logarithm(Math.log), { refuses: 0 }),
  log: [...log10, define(["numeric", "numeric"], "numeric", math.log, REFUSES)],
  log10,
  pi: [define([], DOUBLE, () => Math.PI)],
  degrees: [onFloat((value) => value / (Math.PI / 180))],
  radians: [onFloat((value) => value * (Math.PI / 180))],
  ...Object.fromEntries(trigonometry),
  cot: [
    define(
      [DOUBLE],
      DOUBLE,
      withinDomain((value) => 1 / Math.tan(value)),
      REFUSES,
    ),
  ],
  atan2: [define([DOUBLE, DOUBLE], DOUBLE, Math.atan2)],
  random: [define([], DOUBLE, Math.random, { volatile: true })],
};
