// A date is a count of days since 1970, and a timestamp a count of microseconds. Both may be ±Infinity.
import { fail } from "../../support/index.js";
import type { Int } from "./integers.js";
import * as int from "./integers.js";

const MILLIS_PER_DAY = 86_400_000;
export const MICROS_PER_DAY = MILLIS_PER_DAY * 1000;
const ISO_8601 =
  /^(\d{4,6})-(\d\d?)-(\d\d?)(?:[ T]+(\d\d?):(\d\d?)(?::(\d\d?(?:\.\d*)?))?\s*(?:Z|[+-]\d\d(?::?\d\d)?)?)?( BC)?$/i;

export function isInfinite(value: Int): value is number {
  return value === Infinity || value === -Infinity;
}

export function dateToTimestamp(days: number): Int {
  return isInfinite(days) ? days : int.multiply(days, MICROS_PER_DAY);
}

export function microsOfDay(timestamp: Int): number {
  return (Number(int.remainder(timestamp, MICROS_PER_DAY)) + MICROS_PER_DAY) % MICROS_PER_DAY;
}

export function timestampToDate(timestamp: Int): number {
  if (isInfinite(timestamp)) return timestamp;
  return Number(int.divide(int.subtract(timestamp, microsOfDay(timestamp)), MICROS_PER_DAY));
}

const YEAR_2000 = 946_684_800e6;

/** To so many digits of a second. As in PostgreSQL, halves go away from the year 2000. */
export function roundTimestamp(timestamp: Int, digits: number): Int {
  const unit = 10 ** (6 - digits);
  return isInfinite(timestamp)
    ? timestamp
    : int.add(int.multiply(int.divideRounding(int.subtract(timestamp, YEAR_2000), unit), unit), YEAR_2000);
}

/** As in PostgreSQL's `timestamp without time zone`, a zone in the text is ignored. */
export function parseTimestamp(text: string): Int | undefined {
  if (/^[+-]?infinity$/i.test(text)) return text.startsWith("-") ? -Infinity : Infinity;
  const match = ISO_8601.exec(text.replace(/^(\d{4})(\d\d)(\d\d)\b/, "$1-$2-$3"));
  if (!match) return undefined;
  const [year, month, day, hour, minute, second] = match.slice(1, 7).map((field) => Number(field ?? 0));
  const date = dateOf(match[7] ? 1 - year : year, month, day);
  const micros = Math.round(((hour * 60 + minute) * 60 + second) * 1e6);
  const isDay = year > 0 && month >= 1 && month <= 12 && day >= 1 && day <= daysInMonth(match[7] ? 1 - year : year, month);
  if (!isDay || minute > 59 || second > 60 || micros > MICROS_PER_DAY)
    fail("datetimeFieldOverflow", `date/time field value out of range: "${text}"`);
  return int.add(dateToTimestamp(date), micros);
}

/** A time of day is ignored, even one that rounds up to midnight. */
export function parseDate(text: string): number | undefined {
  const timestamp =
    parseTimestamp(text) === undefined ? undefined : parseTimestamp(text.replace(/[ T]+\d\d?:.*?(?=( BC)?$)/i, ""));
  return timestamp === undefined ? undefined : timestampToDate(timestamp);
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
  return {
    year,
    month: date.getUTCMonth() + 1,
    day: date.getUTCDate(),
    dayOfWeek: date.getUTCDay(),
    hour: Math.floor(micros / 3.6e9),
    minute: Math.floor(micros / 6e7) % 60,
    microseconds: micros % 6e7,
  };
}

export function formatTimestamp(timestamp: Int, precision: "date" | "timestamp"): string {
  if (isInfinite(timestamp)) return timestamp > 0 ? "infinity" : "-infinity";
  const { year, month, day, hour, minute, microseconds } = calendarFields(timestamp);
  const pad = (field: number, width = 2): string => String(field).padStart(width, "0");
  const fraction = `.${pad(microseconds % 1e6, 6)}`.replace(/\.?0*$/, "");
  const time = precision === "date" ? "" : ` ${pad(hour)}:${pad(minute)}:${pad(Math.floor(microseconds / 1e6))}${fraction}`;
  return `${pad(year > 0 ? year : 1 - year, 4)}-${pad(month)}-${pad(day)}${time}${year <= 0 ? " BC" : ""}`;
}
