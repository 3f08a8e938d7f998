// Reads dates and times in the spellings that mean the same under each of PostgreSQL's date styles.
import { fail, unsupported } from "../../support/index.js";
import { dateOf, dateToTimestamp, daysInMonth, isInfinite, MICROS_PER_DAY } from "./datetime.js";
import type { Int } from "./integers.js";
import * as int from "./integers.js";
import { fromLocal, parseOffset, zoneNamed } from "./time-zones.js";

const MONTHS = "january february march april may june july august september october november december".split(" ");
const WEEKDAY = /^(sun|mon|tues?|wed(nes|s)?|thu(rs?)?|fri|sat(ur)?)(day)?,? +/;
const MONTH_NAME = `(?<month>${MONTHS.map((name) => `${name.slice(0, 3)}(?:${name.slice(3)})?`).join("|")}|sept)`;
const [YEAR, MONTH, DAY, GAP] = ["(?<year>\\d{4,6})", "(?<month>\\d\\d?)", "(?<day>\\d\\d?)", "(?:[-/.]|,? +)"];

const CLOCK = "(?<hour>\\d\\d?):(?<minute>\\d\\d?)(?::(?<second>\\d\\d?(?:\\.\\d*)?))?(?: *(?<half>[ap]m)\\b)?";
const PACKED_CLOCK = "(?<hour>\\d\\d)(?<minute>\\d\\d)(?<second>\\d\\d(?:\\.\\d*)?)?";
const ZONE = "(?: *(?<zone>[+-]\\d[\\d:]*|(?!bc$|ad$)[a-z][\\w/+:-]*))?";
const ERA = "(?: +(?<era>bc|ad))?";

const withClock = (date: string, clock = CLOCK): RegExp => new RegExp(`^${date}(?:(?:,? +|t)${clock})?${ZONE}${ERA}$`);
const MOMENTS = [
  withClock(`${YEAR}[-/. ]${MONTH}[-/. ]${DAY}`),
  withClock(`${YEAR}${GAP}${MONTH_NAME}${GAP}${DAY}`),
  withClock(`${MONTH_NAME}${GAP}${DAY}${GAP}${YEAR}`),
  withClock(`${DAY}${GAP}${MONTH_NAME}${GAP}${YEAR}`),
  withClock(`${YEAR}[-.](?<dayOfYear>\\d{3})`),
  ...[CLOCK, PACKED_CLOCK].map((clock) => withClock("(?<year>\\d{4})(?<month>\\d\\d)(?<day>\\d\\d)", clock)),
  new RegExp(`^${MONTH_NAME} +${DAY} +${CLOCK} +${YEAR}${ZONE}${ERA}$`),
  // The default style puts the month first. No other style reads such a date if its day is past 12.
  withClock(`${MONTH}[-/.](?<day>1[3-9]|[23]\\d)[-/.]${YEAR}`),
];
const TIMES = [CLOCK, PACKED_CLOCK].map((clock) => new RegExp(`^t?${clock}${ZONE}$`));
const CONSTANTS = new Map(Object.entries({ infinity: Infinity, "+infinity": Infinity, "-infinity": -Infinity, epoch: 0 }));

type Fields = Partial<Record<string, string>>;

function fieldsOf(text: string, spellings: readonly RegExp[]): Fields | undefined {
  const plain = text.toLowerCase().replace(WEEKDAY, "");
  for (const spelling of spellings) {
    const fields = spelling.exec(plain)?.groups;
    if (fields && (!fields.zone || isZone(fields.zone))) return fields;
  }
  return undefined;
}

const outOfRange = (text: string): never => fail("datetimeFieldOverflow", `date/time field value out of range: "${text}"`);

function clockOf({ hour = "0", minute = "0", second = "0", half }: Fields, text: string): number {
  const hours = half ? (Number(hour) % 12) + (half === "pm" ? 12 : 0) : Number(hour);
  const [whole, fraction = ""] = second.split(".");
  const micros = ((hours * 60 + Number(minute)) * 60 + Number(whole)) * 1e6 + int.roundHalfEven(Number(`0.${fraction}`) * 1e6);
  const isValid = Number(minute) < 60 && Number(second) <= 60 && micros <= MICROS_PER_DAY && !(half && Number(hour) > 12);
  return isValid ? micros : outOfRange(text);
}

function dayOf({ year: written, month: name = "1", day = "1", dayOfYear, era }: Fields, text: string): number {
  const year = era === "bc" ? 1 - Number(written) : Number(written);
  const month = /\d/.test(name) ? Number(name) : MONTHS.findIndex((known) => known.startsWith(name)) + 1;
  const [count, most] = dayOfYear ? [Number(dayOfYear), 366] : [Number(day), daysInMonth(year, month)];
  const isValid = Number(written) > 0 && month >= 1 && month <= 12 && count >= 1 && count <= most;
  return isValid ? dateOf(year, month, count) : outOfRange(text);
}

function isZone(name: string): boolean {
  return parseOffset(name) !== undefined || /^(z|[a-z]{2,4}([+-]\d[\d:]*)?|[a-z]+\/.+)$/.test(name);
}

interface Moment {
  readonly day: number;
  readonly clock: number;
  readonly zone?: string;
}

function parseMoment(text: string): Moment | undefined {
  const fields = fieldsOf(text, MOMENTS);
  if (fields) return { day: dayOf(fields, text), clock: clockOf(fields, text), zone: fields.zone };
  if (/^(now|today|tomorrow|yesterday)$/i.test(text)) unsupported(`the date "${text}", which changes with the clock,`);
  if (/^\d\d?([-/.])\d\d?\1(\d\d|\d{4})\b/.test(text)) unsupported(`the date "${text}", whose meaning depends on DateStyle,`);
  const day = CONSTANTS.get(text.toLowerCase());
  return day === undefined ? undefined : { day, clock: 0 };
}

/** A time of day is ignored, even one that rounds up to midnight. */
export function parseDate(text: string): number | undefined {
  return parseMoment(text)?.day;
}

/** Only a `timestamptz` heeds a zone in the text. */
export function parseTimestamp(text: string, type: "timestamp" | "timestamptz" = "timestamp"): Int | undefined {
  const { day, clock = 0, zone } = parseMoment(text) ?? {};
  if (day === undefined || isInfinite(day)) return day;
  const local = int.add(dateToTimestamp(day), clock);
  if (type === "timestamp" || zone === undefined) return local;
  const offset = parseOffset(zone);
  return offset === undefined ? fromLocal(local, zoneNamed(zone)) : int.subtract(local, offset);
}

/** A date and a zone in the text are ignored. */
export function parseTime(text: string): number | undefined {
  const fields = fieldsOf(text, [...TIMES, ...MOMENTS]);
  return fields?.hour !== undefined ? clockOf(fields, text) : undefined;
}
