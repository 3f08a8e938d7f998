// A date is a count of days since 1970, and a timestamp a count of microseconds. Both may be ±Infinity.
import { fail } from "../errors.js";
import type { Int } from "./integers.js";
import * as int from "./integers.js";

const MILLIS_PER_DAY = 86_400_000;
const MICROS_PER_DAY = MILLIS_PER_DAY * 1000;
const ISO_8601 =
  /^(\d{4,6})-(\d\d?)-(\d\d?)(?:[ T]+(\d\d?):(\d\d?)(?::(\d\d?(?:\.\d*)?))?\s*(?:Z|[+-]\d\d(?::?\d\d)?)?)?( BC)?$/i;

export function isInfinite(value: Int): value is number {
  return value === Infinity || value === -Infinity;
}

export function dateToTimestamp(days: number): Int {
  return isInfinite(days) ? days : int.multiply(days, MICROS_PER_DAY);
}

function microsOfDay(timestamp: Int): number {
  return (Number(int.remainder(timestamp, MICROS_PER_DAY)) + MICROS_PER_DAY) % MICROS_PER_DAY;
}

export function timestampToDate(timestamp: Int): number {
  if (isInfinite(timestamp)) return timestamp;
  return Number(int.divide(int.subtract(timestamp, microsOfDay(timestamp)), MICROS_PER_DAY));
}

/** As in PostgreSQL's `timestamp without time zone`, a zone in the text is ignored. */
export function parseTimestamp(text: string): Int | undefined {
  if (/^[+-]?infinity$/i.test(text)) return text.startsWith("-") ? -Infinity : Infinity;
  const match = ISO_8601.exec(text);
  if (!match) return undefined;
  const [year, month, day, hour, minute, second] = match.slice(1, 7).map((field) => Number(field ?? 0));
  const date = new Date(0);
  date.setUTCFullYear(match[7] ? 1 - year : year, month - 1, day);
  const micros = Math.round(((hour * 60 + minute) * 60 + second) * 1e6);
  if (year === 0 || date.getUTCMonth() !== month - 1 || minute > 59 || second > 60 || micros > MICROS_PER_DAY) {
    fail("datetimeFieldOverflow", `date/time field value out of range: "${text}"`);
  }
  return int.add(dateToTimestamp(date.getTime() / MILLIS_PER_DAY), micros);
}

export interface CalendarFields {
  /** There is no year 0: -1 is 1 BC. */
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
    year: year > 0 ? year : year - 1,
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
  return `${pad(Math.abs(year), 4)}-${pad(month)}-${pad(day)}${time}${year < 0 ? " BC" : ""}`;
}
