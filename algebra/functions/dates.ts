import { fail, unsupported } from "../../support/index.js";
import { dateOf, dateToTimestamp, daysInMonth, isInfinite, MICROS_PER_DAY, timestampToDate } from "../values/datetime.js";
import * as decimal from "../values/decimal.js";
import type { Int } from "../values/integers.js";
import * as int from "../values/integers.js";
import { roundHalfEven } from "../values/integers.js";
import type { Interval } from "../values/interval.js";
import * as interval from "../values/interval.js";
import { dateField, intervalField, timestampField, truncated, truncatedInterval } from "./date-fields.js";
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

function makeTimestamp(year: number, month: number, day: number, hour: number, minute: number, second: number): Int {
  const micros = (hour * 60 + minute) * 6e7 + roundHalfEven(second * 1e6);
  if (!(Math.min(hour, minute, second) >= 0 && minute < 60 && second <= 60 && micros <= MICROS_PER_DAY))
    fail("datetimeFieldOverflow", `time field value out of range: ${hour}:${minute}:${second}`);
  return int.add(dateToTimestamp(makeDate(year, month, day)), micros);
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

function difference(subtract: (end: Int, start: Int) => Interval): ScalarFunction {
  return define(["timestamp", "timestamp"], "interval", (end: Int, start: Int) =>
    isInfinite(end) || isInfinite(start) ? unsupported("an infinite interval") : subtract(end, start),
  );
}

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
    ...eitherWay(define(["date", "integer"], "date", (date: number, days: number) => date + days)),
    ...eitherWay(define(["timestamp", "interval"], "timestamp", interval.addTo)),
    define(["interval", "interval"], "interval", interval.add),
  ],
  "-": [
    define(["date", "date"], "integer", (a: number, b: number) => int.checkRange(a - b, "integer")),
    define(["date", "integer"], "date", (date: number, days: number) => date - days),
    difference(interval.between),
    define(["timestamp", "interval"], "timestamp", (time: Int, span: Interval) => interval.addTo(time, interval.negate(span))),
    define(["interval", "interval"], "interval", (a: Interval, b: Interval) => interval.add(a, interval.negate(b))),
    define(["interval"], "interval", interval.negate),
  ],
  "*": eitherWay(define(["interval", DOUBLE], "interval", times)),
  "/": [define(["interval", DOUBLE], "interval", divideInterval, { refuses: 1 })],
  age: [difference(interval.age)],
  extract: [
    define(["text", "timestamp"], "numeric", timestampField),
    define(["text", "date"], "numeric", dateField),
    define(["text", "interval"], "numeric", intervalField),
  ],
  date_part: [
    define(["text", "timestamp"], DOUBLE, (field: string, time: Int) => decimal.toNumber(timestampField(field, time))),
    define(["text", "interval"], DOUBLE, (field: string, span: Interval) => decimal.toNumber(intervalField(field, span))),
  ],
  date_trunc: [
    define(["text", "timestamp"], "timestamp", truncated),
    define(["text", "interval"], "interval", truncatedInterval),
  ],
  make_date: [define(["integer", "integer", "integer"], "date", makeDate, REFUSES)],
  make_timestamp: [define(["integer", "integer", "integer", "integer", "integer", DOUBLE], "timestamp", makeTimestamp, REFUSES)],
  date_bin: [define(["interval", "timestamp", "timestamp"], "timestamp", binned, REFUSES)],
  isfinite: (["date", "timestamp"] as const).map((type) => define([type], "boolean", (time: Int) => !isInfinite(time))),
  to_date: [
    define(["text", "text"], "date", (text: string, template: string) => timestampToDate(parsed(text, template)), REFUSES),
  ],
  to_timestamp: [define(["text", "text"], "timestamp", parsed, REFUSES), define([DOUBLE], "timestamp", fromEpoch, REFUSES)],
  to_char: [define(["timestamp", "text"], "text", formatted, { yieldsNull: true })],
};
