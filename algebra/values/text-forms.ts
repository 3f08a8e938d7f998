// Values as PostgreSQL reads and prints them, and as the API hands them out.
import { fail, unsupported } from "../../support/index.js";
import { formatArray, parseArray } from "./arrays.js";
import { parseBytea, parseUuid } from "./bytes.js";
import { parseDate, parseTime, parseTimestamp } from "./date-spellings.js";
import { dateToTimestamp, formatTime, formatTimestamp } from "./datetime.js";
import type { ArrayDatum, Datum, PresentDatum } from "./datum.js";
import type { Decimal } from "./decimal.js";
import * as decimal from "./decimal.js";
import { checkRange, type Int, toInt } from "./integers.js";
import * as interval from "./interval.js";
import {
  elementType,
  enumOf,
  type FloatType,
  formatType,
  isFloat,
  isMoment,
  isNumber,
  isOpaque,
  type TypeName,
} from "./types.js";

/** A value in a result. An integer is a `bigint` only past 2^53. All but booleans, integers and floats are in PostgreSQL's text form. */
export type Value = null | boolean | number | bigint | string;

export function toValue(datum: Datum, type: TypeName): Value {
  if (datum === null) return null;
  if (typeof datum === "string" || typeof datum === "boolean") return datum;
  if (typeof datum === "object" || !isNumber(type)) return formatDatum(datum, type);
  return type === "real" ? shortestReal(datum as number) : datum;
}

export function formatDatum(datum: PresentDatum, type: TypeName): string {
  switch (type) {
    case "numeric":
      return decimal.format(datum as Decimal);
    case "date":
      return formatTimestamp(dateToTimestamp(datum as number), type);
    case "timestamp":
    case "timestamptz":
      return formatTimestamp(datum as Int, type);
    case "time":
      return formatTime(datum as number);
    case "interval":
      return interval.format(datum as interval.Interval);
    case "real":
      return formatFloat(shortestReal(datum as number), 6);
    case "double precision":
      return formatFloat(datum as number, 15);
  }
  const element = elementType(type);
  if (!element) return enumOf(type)?.labels[datum as number] ?? String(datum);
  return formatArray(datum as ArrayDatum, (item) => (element === "boolean" ? String(item)[0] : formatDatum(item, element)));
}

/** The shortest decimal that reads back as the same 32-bit float. */
function shortestReal(value: number): number {
  for (let digits = 1; digits < 10 && value !== 0; digits++) {
    const candidate = Number(value.toPrecision(digits));
    // Like PostgreSQL, it takes none that lies just halfway between two floats.
    if ([1 - Number.EPSILON, 1 + Number.EPSILON].every((nudge) => Math.fround(candidate * nudge) === value)) return candidate;
  }
  return value;
}

function formatFloat(value: number, plainDigits: number): string {
  if (Object.is(value, -0)) return "-0";
  const size = Math.abs(value);
  if (!Number.isFinite(size) || size === 0 || (size >= 1e-4 && size < 10 ** plainDigits)) return String(value);
  return value.toExponential().replace(/([+-])(\d)$/, "$10$2");
}

export function parseDatum(text: string, type: TypeName): PresentDatum {
  if (type === "text" || type === "unknown") return text;
  return (
    tryParse(text, type) ??
    fail(
      isMoment(type) || type === "time" || type === "interval" ? "invalidDatetimeFormat" : "invalidTextRepresentation",
      `invalid input syntax for type ${formatType({ type })}: "${text}"`,
    )
  );
}

function tryParse(written: string, type: TypeName): PresentDatum | undefined {
  const text = written.trim();
  switch (type) {
    case "boolean":
      if (/^(t|tr|tru|true|y|ye|yes|on|1)$/i.test(text)) return true;
      return /^(f|fa|fal|fals|false|n|no|of|off|0)$/i.test(text) ? false : undefined;
    case "smallint":
    case "integer":
    case "bigint":
      if (!/^[+-]?\d+$/.test(text)) return undefined;
      return checkRange(text.length < 16 ? Number(text) + 0 : toInt(BigInt(text)), type);
    case "numeric":
      return NON_FINITE.test(text) ? unsupported(`the numeric value ${text}`) : decimal.parse(text);
    case "real":
    case "double precision":
      return parseFloatText(text, type);
    case "date":
      return parseDate(text);
    case "timestamp":
    case "timestamptz":
      return parseTimestamp(text, type);
    case "time":
      return parseTime(text);
    case "interval":
      return interval.parse(text);
    case "uuid":
      return parseUuid(written);
    case "bytea":
      return parseBytea(written);
  }
  const element = elementType(type);
  if (element) return parseArray(written, (item) => parseDatum(item, element));
  if (isOpaque(type)) return written;
  const position = enumOf(type)?.labels.indexOf(written);
  return position === -1 ? undefined : position;
}

const NON_FINITE = /^(nan|[+-]?inf(inity)?)$/i;

function parseFloatText(text: string, type: FloatType): number | undefined {
  if (NON_FINITE.test(text)) return /nan/i.test(text) ? Number.NaN : text.startsWith("-") ? -Infinity : Infinity;
  if (!/^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i.test(text)) return undefined;
  const value = type === "real" ? Math.fround(Number(text)) : Number(text);
  return Number.isFinite(value) ? value : fail("numericValueOutOfRange", `"${text}" is out of range for type ${type}`);
}

/** A value from outside, which may also be given as SQL's text for it. */
export function fromValue(value: Value, type: TypeName): Datum {
  if (value === null) return null;
  if (typeof value === "object" || value === undefined)
    fail("invalidParameterValue", `expected null, a boolean, a number or a string, but got ${value}`);
  return parseDatum(Object.is(value, -0) && isFloat(type) ? "-0" : String(value), type);
}
