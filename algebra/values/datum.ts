import type { Decimal } from "./decimal.js";
import * as decimal from "./decimal.js";
import { toInt } from "./integers.js";
import { elementType, enumOf, isFloat, isInteger, isMoment, type TypeName } from "./types.js";

/**
 * A value inside the engine. Its type is known from the plan. A date is a day number, a time or a timestamp counts microseconds,
 * an enum is its label's position, and `numeric` is a Decimal. A uuid, a bytea and an opaque value are their texts.
 */
export type Datum = null | boolean | number | bigint | string | Decimal;

/** An array, whose subscripts start at 1. Every object among the data is a Decimal, and as one, an array is its number of elements. */
export interface ArrayDatum extends Decimal {
  /** All its elements, with the last subscript running fastest. */
  readonly items: readonly Datum[];
  /** The length of each dimension. An empty array has none. */
  readonly shape: readonly number[];
}

export const isArrayDatum = (datum: Decimal): datum is ArrayDatum => "items" in datum;

/** A `Datum` that is not NULL. */
export type PresentDatum = NonNullable<Datum>;

/** Orders two values of one representation. NaN equals itself and is greater than every other number. */
export function compareData(a: PresentDatum, b: PresentDatum): number {
  if (typeof a === "string") return compareText(a, b as string);
  if (typeof a === "object") return isArrayDatum(a) ? compareArrays(a, b as ArrayDatum) : decimal.compare(a, b as Decimal);
  if (a < b) return -1;
  if (a > b) return 1;
  return a === b ? 0 : Number(Number.isNaN(a)) - Number(Number.isNaN(b));
}

/** Collation C orders by code point, which differs from JavaScript's order where surrogate pairs occur. */
function compareText(a: string, b: string): number {
  if (a === b) return 0;
  let at = 0;
  while (a.charCodeAt(at) === b.charCodeAt(at)) at++;
  return (a.codePointAt(at) ?? -1) - (b.codePointAt(at) ?? -1);
}

function compareLists(a: readonly Datum[], b: readonly Datum[]): number {
  for (let at = 0; at < a.length && at < b.length; at++) {
    const order = compareInOrder(a[at], b[at], ASCENDING);
    if (order !== 0) return order;
  }
  return a.length - b.length;
}

/** Inside an array, NULL equals NULL and is greater than any value. */
function compareArrays(a: ArrayDatum, b: ArrayDatum): number {
  return compareLists(a.items, b.items) || a.shape.length - b.shape.length || compareLists(a.shape, b.shape);
}

export function equalData(a: PresentDatum, b: PresentDatum): boolean {
  if (typeof a === "object") return compareData(a, b) === 0;
  return a === b || (Number.isNaN(a) && Number.isNaN(b));
}

/** Like `equalData`, but NULL equals NULL. */
export function notDistinctData(a: Datum, b: Datum): boolean {
  return a === b || (a !== null && b !== null && equalData(a, b));
}

/** ASC or DESC, and NULLS FIRST or LAST. */
export interface Direction {
  readonly descending: boolean;
  readonly nullsFirst: boolean;
}

export const ASCENDING: Direction = { descending: false, nullsFirst: false };

export function compareInOrder(a: Datum, b: Datum, { descending, nullsFirst }: Direction): number {
  if (a === null || b === null) return (Number(a === null) - Number(b === null)) * (nullsFirst ? -1 : 1);
  return descending ? compareData(b, a) : compareData(a, b);
}

/** A value in a form that can be the key of a `Map`: equal values have the same key. */
export type HashKey = null | boolean | number | bigint | string;

/** Two values of one representation have the same `Map` key exactly when they are not distinct. */
export function hashKey(datum: Datum): HashKey {
  if (typeof datum !== "object" || datum === null) return datum;
  if (isArrayDatum(datum)) return `${datum.shape}{${rowKey(datum.items)}}`;
  const { units, scale } = decimal.trim(datum);
  // Up to 15 digits, different decimals are different floats.
  return scale < 16 && units < 1e15 && units > -1e15 ? Number(units) / 10 ** scale : `${units}e-${scale}`;
}

/** Like `hashKey`, for a whole row. */
export function rowKey(row: readonly Datum[]): string {
  return row.map((datum) => (typeof datum === "string" ? JSON.stringify(datum) : String(hashKey(datum)))).join();
}

/** A number wherever that is exact, and a bigint only beyond. */
const isInt = (datum: unknown): boolean => (typeof datum === "bigint" ? toInt(datum) === datum : Number.isSafeInteger(datum));

/** Whether a value has the form in which the engine holds those of a type. */
export function isDatumOf(type: TypeName, datum: Datum): boolean {
  if (datum === null) return true;
  const element = elementType(type);
  if (element) return typeof datum === "object" && isArrayDatum(datum) && datum.items.every((item) => isDatumOf(element, item));
  if (type === "numeric" || type === "interval")
    return (
      typeof datum === "object" &&
      isInt(datum.units) &&
      Number.isInteger(datum.scale) &&
      (type === "numeric" || "months" in datum)
    );
  if (isMoment(type)) return isInt(datum) || datum === Infinity || datum === -Infinity;
  if (isInteger(type) || type === "time" || enumOf(type)) return isInt(datum);
  return typeof datum === (isFloat(type) ? "number" : type === "boolean" ? "boolean" : "string");
}
