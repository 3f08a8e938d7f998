import type { Decimal } from "./decimal.js";
import * as decimal from "./decimal.js";
import { toInt } from "./integers.js";
import { isFloat, isInteger, type TypeName } from "./types.js";

/** A value inside the engine. Its type is known from the plan: dates are day numbers, `numeric` is a Decimal. */
export type Datum = null | boolean | number | bigint | string | Decimal;
/** A `Datum` that is not NULL. */
export type PresentDatum = NonNullable<Datum>;

/** Orders two values of one representation. NaN equals itself and is greater than every other number. */
export function compareData(a: PresentDatum, b: PresentDatum): number {
  if (typeof a === "string") return compareText(a, b as string);
  if (typeof a === "object") return decimal.compare(a, b as Decimal);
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

export function equalData(a: PresentDatum, b: PresentDatum): boolean {
  if (typeof a === "object") return decimal.compare(a, b as Decimal) === 0;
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
export type HashKey = Exclude<Datum, Decimal>;

/** Two values of one representation have the same `Map` key exactly when they are not distinct. */
export function hashKey(datum: Datum): HashKey {
  if (typeof datum !== "object" || datum === null) return datum;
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
  if (type === "numeric" || type === "interval")
    return (
      typeof datum === "object" &&
      isInt(datum.units) &&
      Number.isInteger(datum.scale) &&
      (type === "numeric" || "months" in datum)
    );
  if (type === "date" || type === "timestamp") return isInt(datum) || datum === Infinity || datum === -Infinity;
  if (isInteger(type)) return isInt(datum);
  return typeof datum === (isFloat(type) ? "number" : type === "boolean" ? "boolean" : "string");
}
