import { fail, unsupported } from "../../support/index.js";
import {
  dateOf,
  dateToTimestamp,
  daysInMonth,
  isInfinite,
  MICROS_PER_DAY,
  microsOfDay,
  timestampToDate,
} from "../values/datetime.js";
import type { Decimal } from "../values/decimal.js";
import * as decimal from "../values/decimal.js";
import type { Int } from "../values/integers.js";
import * as int from "../values/integers.js";
import { roundHalfEven } from "../values/integers.js";
import type { Interval } from "../values/interval.js";
import * as interval from "../values/interval.js";
import { fromLocal, toLocal, type Zone, zoneNamed } from "../values/time-zones.js";
import type { TypeName } from "../values/types.js";
import { dateField, intervalField, timeField, timestampField, truncated, truncatedInterval } from "./date-fields.js";
import { formatted, parsed } from "./date-templates.js";
import { type Definitions, define, REFUSES, type ScalarFunction } from "./definition.js";

const DOUBLE = "double precision";

function makeDate(written: number, month: number, day: number): number {
  const year = written < 0 ? written + 1 : written;
  const isDay = written !== 0 && month >= 1 && month <= 12 && day >= 1 && day <= daysInMonth(year, month);
  return isDay
    ? dateOf(year, month, day)
    : fail("datetimeFieldOverflow", `date field value out of range: ${written}-${month}-${day}`);
}

function makeTime(hour: number, minute: number, second: number): number {
  const micros = (hour * 60 + minute) * 6e7 + roundHalfEven(second * 1e6);
  return Math.min(hour, minute, second) >= 0 && minute < 60 && second <= 60 && micros <= MICROS_PER_DAY
    ? micros
    : fail("datetimeFieldOverflow", `time field value out of range: ${hour}:${minute}:${second}`);
}

const atTime = (date: number, time: number): Int => (isInfinite(date) ? date : int.add(dateToTimestamp(date), time));

function makeTimestamp(year: number, month: number, day: number, hour: number, minute: number, second: number): Int {
  return atTime(makeDate(year, month, day), makeTime(hour, minute, second));
}

/** A calendar ends about so many seconds from 1970. */
const MAX_EPOCH = 8e12;

function fromEpoch(seconds: number): Int {
  if (isInfinite(seconds)) return seconds;
  if (!(Math.abs(seconds) < MAX_EPOCH)) fail("datetimeFieldOverflow", "timestamp out of range");
  return int.add(int.multiply(Math.floor(seconds), 1e6), roundHalfEven((seconds - Math.floor(seconds)) * 1e6));
}

/** The start of the bin that holds a time, where one bin starts at the origin. */
function binned({ months, units: stride }: Interval, time: Int, origin: Int): Int {
  if (isInfinite(time)) return time;
  if (months !== 0 || stride <= 0 || isInfinite(origin))
    fail("datetimeFieldOverflow", "date_bin takes a positive stride without months, and a finite origin");
  const offset = int.remainder(int.subtract(time, origin), stride);
  return int.subtract(time, offset < 0 ? int.add(offset, stride) : offset);
}

/** The same for timestamps with and without a zone, since the session's zone is UTC. */
const forTimestamps = (overload: (type: TypeName) => ScalarFunction): ScalarFunction[] =>
  (["timestamp", "timestamptz"] as const).map(overload);

function difference(subtract: (end: Int, start: Int) => Interval): ScalarFunction[] {
  const run = (end: Int, start: Int): Interval =>
    isInfinite(end) || isInfinite(start) ? unsupported("an infinite interval") : subtract(end, start);
  return forTimestamps((type) => define([type, type], "interval", run));
}

const earlier = (time: Int, span: Interval): Int => interval.addTo(time, interval.negate(span));

/** As far from 1970 as a date can be shown. */
const MOST_DAYS = 1e8;

function daysLater(date: number, days: number): number {
  return isInfinite(date) || Math.abs(date + days) <= MOST_DAYS
    ? date + days
    : fail("datetimeFieldOverflow", "date out of range");
}

function zoneOf(written: string | Interval): Zone {
  if (typeof written === "string") return zoneNamed(written);
  if (written.months !== 0 || written.days !== 0) fail("invalidParameterValue", "a time zone must not have months or days");
  return () => Number(written.micros);
}

/** AT TIME ZONE. */
const zoneChanges = (["text", "interval"] as const).flatMap((zone) => [
  define([zone, "timestamptz"], "timestamp", (name: string, moment: Int) => toLocal(moment, zoneOf(name)), REFUSES),
  define([zone, "timestamp"], "timestamptz", (name: string, local: Int) => fromLocal(local, zoneOf(name)), REFUSES),
]);

function truncatedIn(field: string, moment: Int, name: string): Int {
  const zone = zoneNamed(name);
  const [local, start] = [toLocal(moment, zone), truncated(field, toLocal(moment, zone))];
  // Within a day the moment keeps its offset, even in the hour that the clocks repeat.
  const isClockField = /^(hour|minute|(milli|micro)?second)s?$/i.test(field) && !isInfinite(moment);
  return isClockField ? int.subtract(moment, int.subtract(local, start)) : fromLocal(start, zone);
}

const asFloat = (overload: ScalarFunction): ScalarFunction => ({
  ...overload,
  result: DOUBLE,
  run: (...args) => decimal.toNumber(overload.run(...args) as Decimal),
});

const fields = [
  ...forTimestamps((type) => define(["text", type], "numeric", timestampField)),
  define(["text", "interval"], "numeric", intervalField),
  define(["text", "time"], "numeric", timeField),
];

export function divideInterval(span: Interval, divisor: number): Interval {
  return divisor === 0 ? fail("divisionByZero", "division by zero") : interval.scaled(span, (amount) => amount / divisor);
}

const times = (span: Interval, factor: number): Interval => interval.scaled(span, (amount) => amount * factor);

/** Both orders of an operator's operands. */
function eitherWay(overload: ScalarFunction): ScalarFunction[] {
  return [overload, { ...overload, parameters: overload.parameters.toReversed(), run: (a, b) => overload.run(b, a) }];
}

export const DATE_FUNCTIONS: Definitions = {
  "+": [
    ...eitherWay(define(["date", "integer"], "date", daysLater)),
    ...forTimestamps((type) => define([type, "interval"], type, interval.addTo)).flatMap(eitherWay),
    ...eitherWay(define(["date", "time"], "timestamp", atTime)),
    ...eitherWay(
      define(["time", "interval"], "time", (time: number, { micros }: Interval) => microsOfDay(int.add(time, micros))),
    ),
    define(["interval", "interval"], "interval", interval.add),
  ],
  "-": [
    define(["date", "date"], "integer", (a: number, b: number) => int.checkRange(a - b, "integer")),
    define(["date", "integer"], "date", (date: number, days: number) => daysLater(date, -days)),
    ...difference(interval.between),
    ...forTimestamps((type) => define([type, "interval"], type, earlier)),
    define(["time", "time"], "interval", (a: number, b: number) => interval.of(0, 0, a - b)),
    define(["time", "interval"], "time", (time: number, { micros }: Interval) => microsOfDay(int.subtract(time, micros))),
    define(["interval", "interval"], "interval", (a: Interval, b: Interval) => interval.add(a, interval.negate(b))),
    define(["interval"], "interval", interval.negate),
  ],
  "*": eitherWay(define(["interval", DOUBLE], "interval", times)),
  "/": [define(["interval", DOUBLE], "interval", divideInterval, { refuses: 1 })],
  age: difference(interval.age),
  extract: [...fields, define(["text", "date"], "numeric", dateField)],
  date_part: fields.map(asFloat),
  date_trunc: [
    ...forTimestamps((type) => define(["text", type], type, truncated)),
    define(["text", "timestamptz", "text"], "timestamptz", truncatedIn, REFUSES),
    define(["text", "interval"], "interval", truncatedInterval),
  ],
  timezone: zoneChanges,
  make_time: [define(["integer", "integer", DOUBLE], "time", makeTime, REFUSES)],
  make_date: [define(["integer", "integer", "integer"], "date", makeDate, REFUSES)],
  make_timestamp: [define(["integer", "integer", "integer", "integer", "integer", DOUBLE], "timestamp", makeTimestamp, REFUSES)],
  date_bin: forTimestamps((type) => define(["interval", type, type], type, binned, REFUSES)),
  isfinite: (["date", "timestamp", "timestamptz"] as const).map((type) =>
    define([type], "boolean", (time: Int) => !isInfinite(time)),
  ),
  to_date: [
    define(["text", "text"], "date", (text: string, template: string) => timestampToDate(parsed(text, template)), REFUSES),
  ],
  to_timestamp: [define(["text", "text"], "timestamptz", parsed, REFUSES), define([DOUBLE], "timestamptz", fromEpoch, REFUSES)],
  to_char: forTimestamps((type) => define([type, "text"], "text", formatted, { yieldsNull: true })),
};
