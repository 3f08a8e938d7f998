// The parts of timestamps and intervals, for EXTRACT, date_trunc and to_char.
import { unsupported } from "../errors.js";
import { lower, upper } from "../values/characters.js";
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

const CLOCK_UNITS = new Map(
  Object.entries({ day: MICROS_PER_DAY, hour: 3.6e9, minute: 6e7, second: 1e6, millisecond: 1000, microsecond: 1 }),
);
const MONTHS = "January February March April May June July August September October November December".split(" ");
const DAYS = "Sunday Monday Tuesday Wednesday Thursday Friday Saturday".split(" ");

const singular = (field: string): string => lower(field).replace(/s$/, "");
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

const PATTERN =
  /"([^"]*)"|(FM)?(YYYY|YY|MONTH|MON|MM|DAY|DY|DDD|DD|HH24|HH12|HH|MI|SS(?!S)|MS|US|AM|PM|IW|Q)|((?!T[MZH])T|[^a-z"])|./gis;

/** `to_char`, with the common patterns. */
export function formatted(timestamp: Int, template: string): string | null {
  if (template === "" || isInfinite(timestamp)) return null;
  const fields = calendarFields(timestamp);
  const { month, hour, microseconds } = fields;
  const year = Math.abs(withoutYearZero(fields.year));
  const hour12: [number, number] = [hour % 12 || 12, 2];
  const half: [string, number] = [hour < 12 ? "AM" : "PM", 2];
  const parts: Record<string, [value: Int | string, width: number]> = {
    ...{
      YYYY: [year, 4],
      YY: [year % 100, 2],
      Q: [Math.ceil(month / 3), 1],
      MM: [month, 2],
      IW: [timestampField("week", timestamp).units, 2],
    },
    ...{ MONTH: [MONTHS[month - 1], 9], MON: [MONTHS[month - 1].slice(0, 3), 3] },
    ...{
      DAY: [DAYS[fields.dayOfWeek], 9],
      DY: [DAYS[fields.dayOfWeek].slice(0, 3), 3],
      DDD: [dayOfYear(fields), 3],
      DD: [fields.day, 2],
    },
    ...{
      HH24: [hour, 2],
      HH12: hour12,
      HH: hour12,
      AM: half,
      PM: half,
      MI: [fields.minute, 2],
      SS: [Math.floor(microseconds / 1e6), 2],
    },
    ...{
      MS: [`${Math.floor(microseconds / 1000) % 1000}`.padStart(3, "0"), 3],
      US: [`${microseconds % 1e6}`.padStart(6, "0"), 6],
    },
  };
  return template.replace(PATTERN, (token, quoted?: string, isTight?: string, pattern?: string, other?: string) => {
    if (!pattern) return quoted ?? other ?? unsupported(`"${token}" in the template of to_char`);
    const [value, width] = parts[upper(pattern)];
    if (typeof value !== "string") return `${value}`.padStart(isTight ? 0 : width, "0");
    return (pattern === upper(pattern) ? upper(value) : pattern === lower(pattern) ? lower(value) : value).padEnd(
      isTight ? 0 : width,
    );
  });
}
