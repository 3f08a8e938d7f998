// The table of operators and functions. Each is NULL when an argument is, unless it says `acceptsNull`.
import { fail, unsupported } from "../errors.js";
import { didYouMean } from "../suggest.js";
import { fitFloat, roundHalfEven } from "../values/casts.js";
import { type CalendarFields, calendarFields, isInfinite } from "../values/datetime.js";
import { compareData, type Datum } from "../values/datum.js";
import type { Decimal } from "../values/decimal.js";
import * as decimal from "../values/decimal.js";
import type { Int } from "../values/integers.js";
import * as int from "../values/integers.js";
import { FLOAT_TYPES, INTEGER_TYPES, NUMBER_TYPES, type TypeName } from "../values/types.js";
import { like } from "./like.js";
import { chooseOverload, type Signature } from "./overloads.js";
import type { Call } from "./scalar.js";

export interface ScalarFunction extends Signature {
  readonly run: (...args: Datum[]) => Datum;
  readonly acceptsNull?: boolean;
}

function define(parameters: readonly TypeName[], result: TypeName, run: (...args: never[]) => Datum): ScalarFunction {
  return { parameters, result, run: run as ScalarFunction["run"] };
}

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

function noOverflow(result: number, a: number, b: number): number {
  const overflows = isInfinite(result) && !isInfinite(a) && !isInfinite(b);
  return overflows ? fail("numericValueOutOfRange", "value out of range: overflow") : result;
}

function divideFloats(a: number, b: number): number {
  return b === 0 && !Number.isNaN(a) ? fail("divisionByZero", "division by zero") : a / b;
}

function rounding(onDecimal: (value: Decimal) => Decimal, onFloat: (value: number) => number): ScalarFunction[] {
  return [define(["numeric"], "numeric", onDecimal), define(["double precision"], "double precision", onFloat)];
}

function extreme(sign: 1 | -1): ScalarFunction[] {
  const run = (a: Datum, b: Datum): Datum => (a === null || (b !== null && sign * compareData(b, a) > 0) ? b : a);
  const types = [...NUMBER_TYPES, "text", "boolean", "date", "timestamp"] as const;
  return types.map((type) => ({ parameters: [type, type], result: type, run, acceptsNull: true }));
}

function substring(text: string, start: number, count = Infinity): string {
  if (count < 0) fail("substringError", "negative substring length not allowed");
  const [from, to] = [Math.max(start - 1, 0), Math.max(start - 1 + count, 0)];
  return /[\ud800-\udfff]/.test(text) ? [...text].slice(from, to).join("") : text.slice(from, to);
}

function trimming(fromStart: boolean, fromEnd: boolean): ScalarFunction[] {
  const run = (text: string, unwanted = " "): string => {
    const characters = [...text];
    const first = characters.findIndex((character) => !unwanted.includes(character));
    const last = characters.findLastIndex((character) => !unwanted.includes(character));
    return first < 0 ? "" : characters.slice(fromStart ? first : 0, fromEnd ? last + 1 : undefined).join("");
  };
  return [define(["text"], "text", run), define(["text", "text"], "text", run)];
}

// Collation C knows the case of ASCII letters only.
const upper = (text: string): string => text.replace(/[a-z]+/g, (letters) => letters.toUpperCase());
const lower = (text: string): string => text.replace(/[A-Z]+/g, (letters) => letters.toLowerCase());

const EXTRACTORS = new Map<string, (fields: CalendarFields) => Decimal>([
  ...(["year", "month", "day", "hour", "minute"] as const).map(
    (field) => [field, (fields: CalendarFields) => decimal.fromInt(fields[field])] as const,
  ),
  ["quarter", ({ month }) => decimal.fromInt(Math.ceil(month / 3))],
  ["dow", ({ dayOfWeek }) => decimal.fromInt(dayOfWeek)],
  ["second", ({ microseconds }) => ({ units: microseconds, scale: 6 })],
]);

function extract(field: string, timestamp: Int): Datum {
  const extractor = EXTRACTORS.get(lower(field)) ?? unsupported(`EXTRACT of "${field}"`);
  return isInfinite(timestamp) ? unsupported("EXTRACT from an infinite date") : extractor(calendarFields(timestamp));
}

const same = <T>(value: T): T => value;
const ceiling = rounding((value) => decimal.negate(decimal.floor(decimal.negate(value))), Math.ceil);
const length = [define(["text"], "integer", (text: string) => [...text].length)];
const substrings = [define(["text", "integer"], "text", substring), define(["text", "integer", "integer"], "text", substring)];

const FUNCTIONS = new Map<string, readonly ScalarFunction[]>(
  Object.entries({
    "+": [
      ...arithmetic(2, int.add, decimal.add, (a, b) => a + b),
      ...arithmetic(1, same, same, same),
      define(["date", "integer"], "date", (date: number, days: number) => date + days),
      define(["integer", "date"], "date", (days: number, date: number) => date + days),
    ],
    "-": [
      ...arithmetic(2, int.subtract, decimal.subtract, (a, b) => a - b),
      ...arithmetic(1, int.negate, decimal.negate, (a) => -a),
      define(["date", "date"], "integer", (a: number, b: number) => int.checkRange(a - b, "integer")),
      define(["date", "integer"], "date", (date: number, days: number) => date - days),
    ],
    "*": arithmetic(2, int.multiply, decimal.multiply, (a, b) => a * b),
    "/": arithmetic(2, int.divide, decimal.divide, divideFloats),
    "%": arithmetic(2, int.remainder, decimal.remainder),
    mod: arithmetic(2, int.remainder, decimal.remainder),
    abs: arithmetic(1, int.abs, (value) => (value.units < 0 ? decimal.negate(value) : value), Math.abs),
    round: [
      ...rounding((value) => decimal.round(value, 0), roundHalfEven),
      define(["numeric", "integer"], "numeric", decimal.round),
    ],
    floor: rounding(decimal.floor, Math.floor),
    ceil: ceiling,
    ceiling,
    least: extreme(-1),
    greatest: extreme(1),
    "||": [define(["text", "text"], "text", (a: string, b: string) => a + b)],
    like: [define(["text", "text"], "boolean", like)],
    ilike: [define(["text", "text"], "boolean", (text: string, pattern: string) => like(lower(text), lower(pattern)))],
    upper: [define(["text"], "text", upper)],
    lower: [define(["text"], "text", lower)],
    length,
    char_length: length,
    substring: substrings,
    substr: substrings,
    btrim: trimming(true, true),
    ltrim: trimming(true, false),
    rtrim: trimming(false, true),
    replace: [
      define(["text", "text", "text"], "text", (text: string, from: string, to: string) =>
        from ? text.split(from).join(to) : text,
      ),
    ],
    row_count: [
      define(["bigint"], "bigint", (count: Int) =>
        count < 0 ? fail("invalidRowCount", "LIMIT and OFFSET must not be negative") : count,
      ),
    ],
    extract: [define(["text", "timestamp"], "numeric", extract)],
  }),
);

/** Well-known ones that the table lacks, so that their callers are not told of a typing mistake. */
const OTHER_POSTGRESQL_FUNCTIONS = new Set(
  `concat concat_ws position strpos left right lpad rpad repeat reverse split_part initcap overlay like_escape md5 to_char
   to_date date_trunc date_part age now random power pow sqrt exp ln log sign trunc generate_series string_agg array_agg
   stddev stddev_samp stddev_pop variance var_samp var_pop`.split(/\s+/),
);

export function resolveFunction(name: string, types: readonly TypeName[]): ScalarFunction {
  const overloads = FUNCTIONS.get(name);
  if (!overloads && (/^\W/.test(name) || OTHER_POSTGRESQL_FUNCTIONS.has(name)))
    unsupported(`${/^\W/.test(name) ? "operator" : "function"} ${name}`);
  if (!overloads)
    fail("undefinedFunction", `function ${name} does not exist or is not supported${didYouMean(name, FUNCTIONS.keys())}`);
  return chooseOverload(overloads, types) ?? fail("undefinedFunction", `${name} does not take (${types.join(", ")})`);
}

export function functionOf({ name, args }: Call): ScalarFunction {
  return resolveFunction(
    name,
    args.map((arg) => arg.type),
  );
}
