import { fail } from "../../support/index.js";
import { lengthOf, sliceOf, withoutPadding } from "./characters.js";
import { dateToTimestamp, roundTimestamp, timestampToDate } from "./datetime.js";
import type { PresentDatum } from "./datum.js";
import type { Decimal } from "./decimal.js";
import * as decimal from "./decimal.js";
import { abs, checkRange, type Int, powerOfTen, roundHalfEven, toInt } from "./integers.js";
import { formatDatum, parseDatum } from "./text-forms.js";
import { type DeclaredType, type FloatType, formatType, isFloat, isInteger, isNumber, type TypeName } from "./types.js";

export type Conversion = (datum: PresentDatum) => PresentDatum;

/** How CAST turns one type into another, or undefined if it does not. */
export function findCast(from: TypeName, to: DeclaredType): Conversion | undefined {
  const convert = findConversion(from, to.type);
  const { length, precision } = to;
  if (convert && length !== undefined) return (datum) => fitColumn(sliceOf(convert(datum) as string, 0, length), to);
  if (convert && precision !== undefined) return (datum) => fitColumn(convert(datum), to);
  return convert;
}

/** Rounds a value to a column's scale. Unlike CAST, it refuses to cut text. */
export function fitColumn(datum: PresentDatum, declared: DeclaredType): PresentDatum {
  const { precision, scale = 0, length } = declared;
  if (precision !== undefined && declared.type === "timestamp") return roundTimestamp(datum as Int, precision);
  if (precision !== undefined) {
    const rounded = decimal.round(datum as Decimal, scale);
    if (abs(rounded.units) < powerOfTen(precision - Math.min(scale, 0))) return rounded;
    fail("numericValueOutOfRange", `${decimal.format(rounded)} overflows ${formatType(declared)}`);
  }
  if (length === undefined) return datum;
  const text = declared.padded ? withoutPadding(datum as string) : (datum as string);
  if (text.length <= length) return text;
  if (lengthOf(withoutPadding(text)) <= length) return sliceOf(text, 0, length);
  return fail("stringDataRightTruncation", `value too long for type ${formatType(declared)}`);
}

function findConversion(from: TypeName, to: TypeName): Conversion | undefined {
  if (from === to) return (datum) => datum;
  if (from === "text" || from === "unknown") return (datum) => parseDatum(datum as string, to);
  if (to === "text") return (datum) => formatDatum(datum, from);
  if (isNumber(from) && isNumber(to)) return numberConversion(from, to);
  if (from === "date" && to === "timestamp") return (datum) => dateToTimestamp(datum as number);
  if (from === "timestamp" && to === "date") return (datum) => timestampToDate(datum as Int);
  if (from === "boolean" && to === "integer") return Number;
  if (from === "integer" && to === "boolean") return Boolean;
  return undefined;
}

function numberConversion(from: TypeName, to: TypeName): Conversion {
  if (isFloat(to)) {
    return (datum) => fitFloat(typeof datum === "object" ? decimal.toNumber(datum) : Number(datum), to);
  }
  if (isInteger(to)) {
    if (isFloat(from)) return (datum) => checkRange(roundFloat(datum as number), to);
    return (datum) => checkRange(typeof datum === "object" ? decimal.round(datum, 0).units : (datum as Int), to);
  }
  if (isInteger(from)) return (datum) => decimal.fromInt(datum as Int);
  const digits = from === "real" ? 6 : 15;
  return (datum) => decimal.trim(parseDatum((datum as number).toPrecision(digits), "numeric") as Decimal);
}

export function fitFloat(value: number, type: FloatType): number {
  const fitted = type === "real" ? Math.fround(value) : value;
  return Number.isFinite(fitted) === Number.isFinite(value)
    ? fitted
    : fail("numericValueOutOfRange", "value out of range: overflow");
}

function roundFloat(value: number): Int {
  return Number.isFinite(value) ? toInt(BigInt(roundHalfEven(value))) : Infinity;
}
