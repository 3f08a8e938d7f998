import { fail } from "../../support/index.js";
import type { Int } from "./integers.js";
import * as int from "./integers.js";

/** An exact `numeric`: `units / 10^scale`. The scale is kept as PostgreSQL keeps it, so 1.50 prints as 1.50. */
export interface Decimal {
  readonly units: number | bigint;
  readonly scale: number;
}

const MAX_EXPONENT = 16383;

export function fromInt(units: Int): Decimal {
  return { units, scale: 0 };
}

// V8 lays a field out for the first values that it sees there. If those are small integers and a large one follows, it goes on
// making decimals in the old layout, and converts each when it is read, ten times slower. A bigint first makes the field general.
fromInt(0n);

export function parse(text: string): Decimal | undefined {
  const [, sign, whole, fraction = "", exponent = "0"] = /^([+-]?)(\d*)(?:\.(\d*))?(?:e([+-]?\d+))?$/i.exec(text) ?? [];
  if (!whole && !fraction) return undefined;
  if (Math.abs(Number(exponent)) > MAX_EXPONENT) fail("numericValueOutOfRange", "value overflows numeric format");
  const value = { units: int.toInt(BigInt(sign + whole + fraction)), scale: fraction.length - Number(exponent) };
  return value.scale < 0 ? { units: unitsAt(value, 0), scale: 0 } : value;
}

export function format({ units, scale }: Decimal): string {
  const digits = String(int.abs(units)).padStart(scale + 1, "0");
  const sign = units < 0 ? "-" : "";
  return scale === 0 ? sign + digits : `${sign}${digits.slice(0, -scale)}.${digits.slice(-scale)}`;
}

export function toNumber(value: Decimal): number {
  const divisor = int.powerOfTen(value.scale);
  return typeof value.units === "number" && typeof divisor === "number" ? value.units / divisor : Number(format(value));
}

function unitsAt({ units, scale }: Decimal, target: number): Int {
  if (target === scale) return units;
  if (target > scale) return int.multiply(units, int.powerOfTen(target - scale));
  return int.divideRounding(units, int.powerOfTen(scale - target));
}

/** A negative scale rounds to tens, hundreds and so on. */
export function round(value: Decimal, scale: number): Decimal {
  if (scale === value.scale) return value;
  if (Math.abs(scale) > MAX_EXPONENT) return round(value, Math.sign(scale) * MAX_EXPONENT);
  const rounded = { units: unitsAt(value, scale), scale };
  return scale < 0 ? round(rounded, 0) : rounded;
}

export function truncate(value: Decimal, scale: number): Decimal {
  if (scale >= value.scale) return round(value, scale);
  return round(
    {
      units: int.divide(value.units, int.powerOfTen(value.scale - Math.max(scale, -MAX_EXPONENT))),
      scale: Math.max(scale, -MAX_EXPONENT),
    },
    Math.max(scale, 0),
  );
}

export function floor({ units, scale }: Decimal): Decimal {
  const unit = int.powerOfTen(scale);
  return fromInt(int.subtract(int.divide(units, unit), int.remainder(units, unit) < 0 ? 1 : 0));
}

/** The same number with no trailing zeros after the point. */
export function trim(value: Decimal): Decimal {
  let { units, scale } = value;
  for (; scale > 0 && int.remainder(units, 10) === 0; scale--) units = int.divide(units, 10);
  return scale === value.scale ? value : { units, scale };
}

export function compare(a: Decimal, b: Decimal): number {
  const scale = Math.max(a.scale, b.scale);
  const left = unitsAt(a, scale);
  const right = unitsAt(b, scale);
  return left < right ? -1 : left > right ? 1 : 0;
}

export function add(a: Decimal, b: Decimal): Decimal {
  const scale = Math.max(a.scale, b.scale);
  return { units: int.add(unitsAt(a, scale), unitsAt(b, scale)), scale };
}

export function subtract(a: Decimal, b: Decimal): Decimal {
  const scale = Math.max(a.scale, b.scale);
  return { units: int.subtract(unitsAt(a, scale), unitsAt(b, scale)), scale };
}

export function remainder(a: Decimal, b: Decimal): Decimal {
  const scale = Math.max(a.scale, b.scale);
  return { units: int.remainder(unitsAt(a, scale), unitsAt(b, scale)), scale };
}

export function negate({ units, scale }: Decimal): Decimal {
  return { units: int.negate(units), scale };
}

export function multiply(a: Decimal, b: Decimal): Decimal {
  return { units: int.multiply(a.units, b.units), scale: a.scale + b.scale };
}

export function divide(a: Decimal, b: Decimal): Decimal {
  const scale = quotientScale(a, b);
  return { units: int.divideRounding(unitsAt(a, scale + b.scale), b.units), scale };
}

/** PostgreSQL keeps at least 16 significant digits of a quotient, judging its size in base 10,000. */
function quotientScale(a: Decimal, b: Decimal): number {
  const [dividend, divisor] = [leadingGroup(a), leadingGroup(b)];
  const weight = dividend.weight - divisor.weight - (dividend.digits <= divisor.digits ? 1 : 0);
  return Math.min(Math.max(16 - 4 * weight, a.scale, b.scale, 0), 1000);
}

export function leadingGroup({ units, scale }: Decimal): { weight: number; digits: number } {
  if (units === 0) return { weight: 0, digits: 0 };
  const text = String(int.abs(units));
  const exponent = text.length - scale - 1;
  const weight = Math.floor(exponent / 4);
  const width = exponent - 4 * weight + 1;
  return { weight, digits: Number(text.padEnd(width, "0").slice(0, width)) };
}
