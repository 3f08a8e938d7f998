import { fail, unsupported } from "../../support/index.js";
import { calendarFields, dateOf, dateToTimestamp, daysInMonth, isInfinite, MICROS_PER_DAY, microsOfDay } from "./datetime.js";
import type { Decimal } from "./decimal.js";
import type { Int } from "./integers.js";
import * as int from "./integers.js";
import { roundHalfEven } from "./integers.js";

/** As a Decimal it is its length in microseconds, with months of 30 days. That is how intervals compare and hash. */
export interface Interval extends Decimal {
  readonly months: number;
  readonly days: number;
  readonly micros: Int;
}

export function of(months: number, days: number, micros: Int): Interval {
  if (!(Math.abs(months) < 2 ** 31 && Math.abs(days) < 2 ** 31 && int.abs(micros) < 2 ** 63))
    fail("datetimeFieldOverflow", "interval out of range");
  // Adding zero turns JavaScript's -0 into 0.
  return {
    months: months + 0,
    days: days + 0,
    micros,
    units: int.add(int.multiply(months * 30 + days, MICROS_PER_DAY), micros),
    scale: 0,
  };
}

export const add = (a: Interval, b: Interval): Interval => of(a.months + b.months, a.days + b.days, int.add(a.micros, b.micros));
export const negate = ({ months, days, micros }: Interval): Interval => of(-months, -days, int.negate(micros));

function wholeMicros(micros: number): Int {
  return Number.isFinite(micros)
    ? int.toInt(BigInt(roundHalfEven(micros)))
    : fail("datetimeFieldOverflow", "interval out of range");
}

/** Multiplies or divides. A fraction of a month becomes days, and one of a day becomes time. */
export function scaled({ months, days, micros }: Interval, by: (amount: number) => number): Interval {
  if (isInfinite(by(1))) unsupported("an infinite interval");
  const rounded = (value: number): number => roundHalfEven(value * 1e6) / 1e6;
  const spareDays = rounded((by(months) % 1) * 30);
  const spareSeconds = rounded(((by(days) % 1) + spareDays - Math.trunc(spareDays)) * 86_400);
  const allDays = Math.trunc(by(days)) + Math.trunc(spareDays) + Math.trunc(spareSeconds / 86_400);
  return of(Math.trunc(by(months)), allDays, wholeMicros(by(Number(micros)) + (spareSeconds % 86_400) * 1e6));
}

/** A month after 31 January is the last day of February. */
export function addTo(timestamp: Int, { months, days, micros }: Interval): Int {
  if (isInfinite(timestamp)) return timestamp;
  const { year, month, day } = calendarFields(timestamp);
  const date = dateOf(year, month + months, Math.min(day, daysInMonth(year, month + months)) + days);
  return int.add(dateToTimestamp(date), int.add(microsOfDay(timestamp), micros));
}

/** In days and time. */
export function between(end: Int, start: Int): Interval {
  const micros = int.subtract(end, start);
  return of(0, Number(int.divide(micros, MICROS_PER_DAY)), int.remainder(micros, MICROS_PER_DAY));
}

/** In months, days and time. */
export function age(end: Int, start: Int): Interval {
  if (end < start) return negate(age(start, end));
  const [to, from] = [calendarFields(end), calendarFields(start)];
  const micros = microsOfDay(end) - microsOfDay(start);
  const days = to.day - from.day - Number(micros < 0);
  const months = 12 * (to.year - from.year) + to.month - from.month - Number(days < 0);
  return of(months, days < 0 ? days + daysInMonth(from.year, from.month) : days, micros < 0 ? micros + MICROS_PER_DAY : micros);
}

const UNITS: readonly (readonly [RegExp, "months" | "days" | "micros", number])[] = [
  [/^(millenni(um|a)|mils?)$/, "months", 12_000],
  [/^(centur(y|ies)|c|cent)$/, "months", 1200],
  [/^dec(ade)?s?$/, "months", 120],
  [/^(y|yrs?|years?)$/, "months", 12],
  [/^mon(th)?s?$/, "months", 1],
  [/^(w|weeks?)$/, "days", 7],
  [/^(d|days?)$/, "days", 1],
  [/^(h|hrs?|hours?)$/, "micros", 3.6e9],
  [/^(m|min(ute)?s?)$/, "micros", 6e7],
  [/^(s|sec(ond)?s?|)$/, "micros", 1e6],
  [/^(ms|msecs?|milliseconds?)$/, "micros", 1000],
  [/^(us|usecs?|microseconds?)$/, "micros", 1],
];

function ofUnit(amount: number, word: string): Interval | undefined {
  const [, part, size] = UNITS.find(([spelling]) => spelling.test(word)) ?? [];
  if (!size) return undefined;
  if (part === "micros") return of(0, 0, wholeMicros(amount * size));
  if (part === "months" && size > 1) return of(roundHalfEven(amount * size), 0, 0);
  const days = part === "days" ? amount * size : (amount % 1) * 30;
  return of(part === "months" ? Math.trunc(amount) : 0, Math.trunc(days), wholeMicros((days % 1) * MICROS_PER_DAY));
}

/** ISO 8601's `P1Y2M3DT4H` in PostgreSQL's words. */
function fromIso(text: string): string {
  const [date, time = ""] = text.slice(1).split("t");
  return `${date.replace("m", "mon")} ${time}`;
}

const PART = /\s*(?:([+-]?)(\d+):([0-5]?\d)(?::([0-5]?\d(?:\.\d*)?))?|([+-]?(?:\d+(?:\.\d*)?|\.\d+))\s*([a-z]*))\s*/y;

export function parse(written: string): Interval | undefined {
  const lowered = written.toLowerCase();
  const text = (lowered.startsWith("p") ? fromIso(lowered) : lowered)
    .replace(/^@|\bago$/g, "")
    .replace(/([+-]) +(?=\d)/g, "$1")
    .replace(/^([+-]?)(\d+)-(\d|1[01])(?= |$)/, "$1$2 years $1$3 months")
    // Two fields with a fraction are minutes and seconds.
    .replace(/(?<![\d:])(\d+:\d+\.)/, "0:$1")
    .trim();
  let total = text === "" ? undefined : of(0, 0, 0);
  for (PART.lastIndex = 0; total && PART.lastIndex < text.length; ) {
    const [matched, sign, hours, minutes, seconds = 0, amount, word] = PART.exec(text) ?? [];
    if (!matched) return undefined;
    // A bare number is seconds at the end, and days before a time.
    const unit = word || (PART.lastIndex === text.length ? "s" : /^[+-]?\d+:/.test(text.slice(PART.lastIndex)) ? "d" : "?");
    const part = hours
      ? ofUnit((sign === "-" ? -1 : 1) * (Number(hours) * 3600 + Number(minutes) * 60 + Number(seconds)), "s")
      : ofUnit(Number(amount), unit);
    total = part && add(total, part);
  }
  return total && lowered.endsWith("ago") ? negate(total) : total;
}

export function format({ months, days, micros }: Interval): string {
  const words: string[] = [];
  let followsNegative = false;
  for (const [amount, unit] of [
    [Math.trunc(months / 12), "year"],
    [months % 12, "mon"],
    [days, "day"],
  ] as const) {
    if (amount === 0) continue;
    words.push(`${followsNegative && amount > 0 ? "+" : ""}${amount} ${unit}${amount === 1 ? "" : "s"}`);
    followsNegative = amount < 0;
  }
  if (micros === 0 && words.length > 0) return words.join(" ");
  const rest = Number(int.remainder(int.abs(micros), 3.6e9));
  const clock = [int.divide(int.abs(micros), 3.6e9), Math.floor(rest / 6e7), Math.floor(rest / 1e6) % 60].map((field) =>
    `${field}`.padStart(2, "0"),
  );
  const fraction = `.${`${rest % 1e6}`.padStart(6, "0")}`.replace(/\.?0*$/, "");
  return [...words, `${micros < 0 ? "-" : followsNegative ? "+" : ""}${clock.join(":")}${fraction}`].join(" ");
}
