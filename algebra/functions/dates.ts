import { fail, unsupported } from "../errors.js";
import { dateOf, daysInMonth, isInfinite } from "../values/datetime.js";
import * as decimal from "../values/decimal.js";
import type { Int } from "../values/integers.js";
import * as int from "../values/integers.js";
import type { Interval } from "../values/interval.js";
import * as interval from "../values/interval.js";
import { dateField, formatted, intervalField, timestampField, truncated } from "./date-fields.js";
import { type Definitions, define, REFUSES, type ScalarFunction } from "./definition.js";

const DOUBLE = "double precision";

function makeDate(written: number, month: number, day: number): number {
  const year = written < 0 ? written + 1 : written;
  const isDay = written !== 0 && month >= 1 && month <= 12 && day >= 1 && day <= daysInMonth(year, month);
  return isDay
    ? dateOf(year, month, day)
    : fail("datetimeFieldOverflow", `date field value out of range: ${written}-${month}-${day}`);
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
  date_trunc: [define(["text", "timestamp"], "timestamp", truncated)],
  make_date: [define(["integer", "integer", "integer"], "date", makeDate, REFUSES)],
  to_char: [define(["timestamp", "text"], "text", formatted, { yieldsNull: true })],
};
