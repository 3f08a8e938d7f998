import { fail, unsupported } from "../../support/index.js";
import { mapArray } from "./arrays.js";
import { lengthOf, sliceOf, withoutPadding } from "./characters.js";
import { dateToTimestamp, isInfinite, microsOfDay, roundTime, roundTimestamp, timestampToDate } from "./datetime.js";
import type { ArrayDatum, PresentDatum } from "./datum.js";
import type { Decimal } from "./decimal.js";
import * as decimal from "./decimal.js";
import { abs, checkRange, type Int, powerOfTen, roundHalfEven, toInt } from "./integers.js";
import type { Interval } from "./interval.js";
import * as interval from "./interval.js";
import { formatDatum, parseDatum } from "./text-forms.js";
import {
  type DeclaredType,
  elementType,
  type FloatType,
  formatType,
  isFloat,
  isInteger,
  isMoment,
  isNumber,
  isOpaque,
  RECORD,
  type TypeName,
} from "./types.js";

export type Conversion = (datum: PresentDatum) => PresentDatum;

/** How CAST turns one type into another, or undefined if it does not. */
export function findCast(from: TypeName, to: DeclaredType): Conversion | undefined {
  const element = elementType(to.type);
  if (element) return findArrayCast(from, { ...to, type: element });
  const convert = findConversion(from, to.type);
  const { length, precision } = to;
  if (convert && length !== undefined) return (datum) => fitColumn(sliceOf(convert(datum) as string, 0, length), to);
  if (convert && precision !== undefined) return (datum) => fitColumn(convert(datum), to);
  return convert;
}

/** From text, or element by element from another array. */
function findArrayCast(from: TypeName, element: DeclaredType): Conversion | undefined {
  const isText = from === "text" || from === "unknown";
  const source = isText ? element.type : elementType(from);
  const convert = source && findCast(source, element);
  return convert && ((datum) => mapArray((isText ? parseDatum(datum as string, `${source}[]`) : datum) as ArrayDatum, convert));
}

/** Rounds a value to a column's scale. Unlike CAST, it refuses to cut text. */
export function fitColumn(datum: PresentDatum, declared: DeclaredType): PresentDatum {
  const { precision, scale = 0, length } = declared;
  if (precision === undefined && length === undefined) return datum;
  const element = elementType(declared.type);
  if (element) return mapArray(datum as ArrayDatum, (item) => fitColumn(item, { ...declared, type: element }));
  if (precision !== undefined && declared.type === "time") return roundTime(datum as number, precision);
  if (precision !== undefined && declared.type !== "numeric") return roundTimestamp(datum as Int, precision);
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
  if (from === to || (from === "text" && to === RECORD)) return (datum) => datum;
  if (isOpaque(from) || (isOpaque(to) && from !== "unknown")) return undefined;
  if (from === "text" || from === "unknown") return (datum) => parseDatum(datum as string, to);
  if (to === "text") return (datum) => formatDatum(datum, from);
  if (isNumber(from) && isNumber(to)) return numberConversion(from, to);
  if (from === "date") return isMoment(to) ? (datum) => dateToTimestamp(datum as number) : undefined;
  if (isMoment(from) && isMoment(to)) return to === "date" ? (datum) => timestampToDate(datum as Int) : (datum) => datum;
  if (isMoment(from) && to === "time")
    return (datum) => (isInfinite(datum as Int) ? unsupported("the time of an infinite timestamp") : microsOfDay(datum as Int));
  if (from === "time" && to === "interval") return (datum) => interval.of(0, 0, datum as number);
  if (from === "interval" && to === "time") return (datum) => microsOfDay((datum as Interval).micros);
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
