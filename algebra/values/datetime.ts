// A date is a count of days since 1970, and a timestamp a count of microseconds. Both may be ±Infinity.
import { fail } from "../../support/index.js";
import type { Int } from "./integers.js";
import * as int from "./integers.js";

const MILLIS_PER_DAY = 86_400_000;
export const MICROS_PER_DAY = MILLIS_PER_DAY * 1000;

export function isInfinite(value: Int): value is number {
  return value === Infinity || value === -Infinity;
}

export function dateToTimestamp(days: number): Int {
  return isInfinite(days) ? days : int.multiply(days, MICROS_PER_DAY);
}

export function microsOfDay(timestamp: Int): number {
  // For large numbers, `%` is many times slower than this.
  const rest =
    typeof timestamp === "number"
      ? timestamp - Math.floor(timestamp / MICROS_PER_DAY) * MICROS_PER_DAY
      : Number(int.remainder(timestamp, MICROS_PER_DAY));
  return rest < 0 ? rest + MICROS_PER_DAY : rest;
}

export function timestampToDate(timestamp: Int): number {
  if (isInfinite(timestamp)) return timestamp;
  const midnight = int.subtract(timestamp, microsOfDay(timestamp));
  return typeof midnight === "number" ? midnight / MICROS_PER_DAY : Number(int.divide(midnight, MICROS_PER_DAY));
}

const YEAR_2000 = 946_684_800e6;

/** To so many digits of a second. As in PostgreSQL, halves go away from the year 2000. */
export function roundTimestamp(timestamp: Int, digits: number): Int {
  const unit = 10 ** (6 - digits);
  return isInfinite(timestamp)
    ? timestamp
    : int.add(int.multiply(int.divideRounding(int.subtract(timestamp, YEAR_2000), unit), unit), YEAR_2000);
}

export function roundTime(micros: number, digits: number): number {
  const unit = 10 ** (6 - digits);
  return Math.round(micros / unit) * unit;
}

/** Here year 0 is 1 BC. A month or a day past its range carries over. */
export function dateOf(year: number, month: number, day: number): number {
  const millis = new Date(0).setUTCFullYear(year, month - 1, day);
  return Number.isNaN(millis) ? fail("datetimeFieldOverflow", "date out of range") : millis / MILLIS_PER_DAY;
}

export function daysInMonth(year: number, month: number): number {
  return dateOf(year, month + 1, 1) - dateOf(year, month, 1);
}

export interface CalendarFields {
  /** Year 0 is 1 BC. */
  readonly year: number;
  readonly month: number;
  readonly day: number;
  readonly dayOfWeek: number;
  readonly hour: number;
  readonly minute: number;
  /** Within the minute. */
  readonly microseconds: number;
}

export function calendarFields(timestamp: Int): CalendarFields {
  const date = new Date(timestampToDate(timestamp) * MILLIS_PER_DAY);
  const year = date.getUTCFullYear();
  if (Number.isNaN(year)) fail("datetimeFieldOverflow", "date out of range");
  const micros = microsOfDay(timestamp);
  const minutes = Math.floor(micros / 6e7);
  return {
    year,
    month: date.getUTCMonth() + 1,
    day: date.getUTCDate(),
    dayOfWeek: date.getUTCDay(),
    hour: Math.floor(micros / 3.6e9),
    minute: minutes % 60,
    microseconds: micros - minutes * 6e7,
  };
}

const pad = (field: number, width = 2): string => String(field).padStart(width, "0");

/** Microseconds since midnight. */
export function formatTime(micros: number): string {
  const fraction = `.${pad(micros % 1e6, 6)}`.replace(/\.?0*$/, "");
  return `${pad(Math.floor(micros / 3.6e9))}:${pad(Math.floor(micros / 6e7) % 60)}:${pad(Math.floor(micros / 1e6) % 60)}${fraction}`;
}

export function formatTimestamp(timestamp: Int, type: "date" | "timestamp" | "timestamptz"): string {
  if (isInfinite(timestamp)) return timestamp > 0 ? "infinity" : "-infinity";
  const { year, month, day } = calendarFields(timestamp);
  const time = type === "date" ? "" : ` ${formatTime(microsOfDay(timestamp))}${type === "timestamptz" ? "+00" : ""}`;
  return `${pad(year > 0 ? year : 1 - year, 4)}-${pad(month)}-${pad(day)}${time}${year <= 0 ? " BC" : ""}`;
}
