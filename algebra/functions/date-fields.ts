// The parts of timestamps and intervals, for EXTRACT and date_trunc.

import { unsupported } from "../../support/index.js";
import { lower } from "../values/characters.js";
import {
  type CalendarFields,
  calendarFields,
  dateOf,
  dateToTimestamp,
  isInfinite,
  MICROS_PER_DAY,
  microsOfDay,
  timestampToDate,
} from "../values/datetime.js";
import type { Decimal } from "../values/decimal.js";
import type { Int } from "../values/integers.js";
import * as int from "../values/integers.js";
import type { Interval } from "../values/interval.js";
import * as interval from "../values/interval.js";
import { compiledOnce } from "./like.js";

const CLOCK_UNITS = new Map(
  Object.entries({ day: MICROS_PER_DAY, hour: 3.6e9, minute: 6e7, second: 1e6, millisecond: 1000, microsecond: 1 }),
);
const MONTHS_IN = new Map(Object.entries({ month: 1, quarter: 3, year: 12, decade: 120, century: 1200 }));

const singular = compiledOnce((field) => lower(field).replace(/s$/, ""));
const whole = (units: Int): Decimal => ({ units: int.add(units, 0), scale: 0 });
const withoutYearZero = (year: number): number => (year > 0 ? year : year - 1);
const isoDay = ({ dayOfWeek }: CalendarFields): number => dayOfWeek || 7;
const dayOfYear = ({ year, month, day }: CalendarFields): number => dateOf(year, month, day) - dateOf(year, 1, 0);

function finiteFields(timestamp: Int): CalendarFields {
  return isInfinite(timestamp) ? unsupported("a field of an infinite date") : calendarFields(timestamp);
}

function clockField(field: string, micros: Int): Decimal {
  if (field === "hour") return whole(int.divide(micros, 3.6e9));
  if (field === "minute") return whole(int.divide(int.remainder(micros, 3.6e9), 6e7));
  const scale = ["microsecond", "millisecond", "second"].indexOf(field) * 3;
  return scale < 0 ? unsupported(`the field "${field}" of this type`) : { units: int.remainder(micros, 6e7), scale };
}

export function timestampField(name: string, timestamp: Int): Decimal {
  const [field, fields] = [singular(name), finiteFields(timestamp)];
  const { year, month, day } = fields;
  // A week belongs to the year that has its Thursday.
  const thursday = (): CalendarFields => calendarFields(dateToTimestamp(timestampToDate(timestamp) + 4 - isoDay(fields)));
  switch (field) {
    case "century":
      return whole(withoutYearZero(Math.ceil(year / 100)));
    case "decade":
      return whole(Math.floor(year / 10));
    case "year":
      return whole(withoutYearZero(year));
    case "isoyear":
      return whole(withoutYearZero(thursday().year));
    case "quarter":
      return whole(Math.ceil(month / 3));
    case "month":
      return whole(month);
    case "week":
      return whole(Math.ceil(dayOfYear(thursday()) / 7));
    case "day":
      return whole(day);
    case "doy":
      return whole(dayOfYear(fields));
    case "dow":
      return whole(fields.dayOfWeek);
    case "isodow":
      return whole(isoDay(fields));
    case "epoch":
      return { units: timestamp, scale: 6 };
    default:
      return clockField(field, microsOfDay(timestamp));
  }
}

export function dateField(name: string, date: number): Decimal {
  const field = singular(name);
  if (field !== "day" && CLOCK_UNITS.has(field)) unsupported(`the field "${name}" of a date`);
  const value = timestampField(field, dateToTimestamp(date));
  return field === "epoch" ? whole(date * 86_400) : value;
}

export function timeField(name: string, micros: number): Decimal {
  return singular(name) === "epoch" ? { units: micros, scale: 6 } : clockField(singular(name), micros);
}

export function intervalField(name: string, { months, days, micros, units }: Interval): Decimal {
  const [field, years] = [singular(name), Math.trunc(months / 12)];
  // Here a year has 365.25 days, not 360.
  if (field === "epoch") return { units: int.add(units, int.multiply(years, 5.25 * MICROS_PER_DAY)), scale: 6 };
  if (field === "year") return whole(years);
  return field === "month" ? whole(months % 12) : field === "day" ? whole(days) : clockField(field, micros);
}

export function truncated(name: string, timestamp: Int): Int {
  const start = startOf(singular(name), isInfinite(timestamp) ? 0 : timestamp);
  return isInfinite(timestamp) ? timestamp : start;
}

function startOf(field: string, timestamp: Int): Int {
  const fields = calendarFields(timestamp);
  const { year, month, day } = fields;
  const unit = CLOCK_UNITS.get(field);
  if (unit) return int.subtract(timestamp, microsOfDay(timestamp) % unit);
  const starts = new Map<string, [number, number, number]>([
    ["week", [year, month, day + 1 - isoDay(fields)]],
    ["month", [year, month, 1]],
    ["quarter", [year, month - ((month - 1) % 3), 1]],
    ["year", [year, 1, 1]],
    ["decade", [Math.floor(year / 10) * 10, 1, 1]],
    ["century", [Math.ceil(year / 100) * 100 - 99, 1, 1]],
  ]);
  return dateToTimestamp(dateOf(...(starts.get(field) ?? unsupported(`truncating to "${field}"`))));
}

export function truncatedInterval(name: string, { months, days, micros }: Interval): Interval {
  const field = singular(name);
  const unit = CLOCK_UNITS.get(field);
  if (unit) return interval.of(months, days, field === "day" ? 0 : int.subtract(micros, int.remainder(micros, unit)));
  const size = MONTHS_IN.get(field) ?? unsupported(`truncating an interval to "${field}"`);
  return interval.of(months - (months % size), 0, 0);
}
