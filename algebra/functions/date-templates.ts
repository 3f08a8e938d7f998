// Timestamps written and read by a template, for to_char, to_date and to_timestamp. These are the common patterns.

import { fail, unsupported } from "../../support/index.js";
import { lower, upper } from "../values/characters.js";
import { parseTimestamp } from "../values/date-spellings.js";
import { calendarFields, isInfinite } from "../values/datetime.js";
import type { Int } from "../values/integers.js";
import { timestampField } from "./date-fields.js";

const MONTHS = "January February March April May June July August September October November December".split(" ");
const DAYS = "Sunday Monday Tuesday Wednesday Thursday Friday Saturday".split(" ");

/** Quoted text; a pattern, perhaps without its padding; a character that stands for itself; or anything else. */
const TOKEN =
  /"([^"]*)"|(FM)?(YYYY|YY|IYYY|MONTH|MON|MM|DAY|DY|DDD|DD|D|ID(?!D)|HH24|HH12|HH|MI|SS(?!S)|MS|US|AM|PM|IW|WW|Q)|((?!T[MZH])T|[^a-z"])|./gis;

/** A number and its digits, or a name and the width that it is padded to. */
function partOf(pattern: string, timestamp: Int): [value: number | string, width: number] {
  const field = (name: string): number => Math.abs(Number(timestampField(name, timestamp).units));
  const { month, day, dayOfWeek, hour, minute, microseconds } = calendarFields(timestamp);
  const parts: Record<string, () => [number | string, number]> = {
    YYYY: () => [field("year"), 4],
    YY: () => [field("year") % 100, 2],
    IYYY: () => [field("isoyear"), 4],
    Q: () => [field("quarter"), 1],
    MM: () => [month, 2],
    MONTH: () => [MONTHS[month - 1], 9],
    MON: () => [MONTHS[month - 1].slice(0, 3), 3],
    IW: () => [field("week"), 2],
    WW: () => [Math.ceil(field("doy") / 7), 2],
    DDD: () => [field("doy"), 3],
    DD: () => [day, 2],
    D: () => [dayOfWeek + 1, 1],
    ID: () => [field("isodow"), 1],
    DAY: () => [DAYS[dayOfWeek], 9],
    DY: () => [DAYS[dayOfWeek].slice(0, 3), 3],
    HH24: () => [hour, 2],
    HH: () => [hour % 12 || 12, 2],
    AM: () => [hour < 12 ? "AM" : "PM", 2],
    MI: () => [minute, 2],
    SS: () => [Math.floor(microseconds / 1e6), 2],
    MS: () => [`${Math.floor(microseconds / 1000) % 1000}`.padStart(3, "0"), 3],
    US: () => [`${microseconds % 1e6}`.padStart(6, "0"), 6],
  };
  return parts[pattern]();
}

function nameOf(pattern: string): string {
  return upper(pattern).replace("HH12", "HH").replace("PM", "AM");
}

export function formatted(timestamp: Int, template: string): string | null {
  if (template === "" || isInfinite(timestamp)) return null;
  return template.replace(TOKEN, (token, quoted?: string, isTight?: string, pattern?: string, other?: string) => {
    if (!pattern) return quoted ?? other ?? unsupported(`"${token}" in a template`);
    const [value, width] = partOf(nameOf(pattern), timestamp);
    if (typeof value === "number") return `${value}`.padStart(isTight ? 0 : width, "0");
    const cased = pattern === upper(pattern) ? upper(value) : pattern === lower(pattern) ? lower(value) : value;
    return cased.padEnd(isTight ? 0 : width);
  });
}

const TWO_DIGITS = /^\d\d?/;
const READERS: Partial<Record<string, RegExp>> = {
  ...{ YYYY: /^\d{1,4}/, YY: TWO_DIGITS, MM: TWO_DIGITS, DD: TWO_DIGITS },
  ...{ HH24: TWO_DIGITS, HH: TWO_DIGITS, MI: TWO_DIGITS, SS: TWO_DIGITS, MS: /^\d{1,3}/, US: /^\d{1,6}/, AM: /^[ap]m/i },
  MONTH: new RegExp(`^(${MONTHS.join("|")})`, "i"),
  MON: new RegExp(`^(${MONTHS.map((month) => month.slice(0, 3)).join("|")})`, "i"),
};

/** By pattern, the text that stands for it. Any separator will do for any other, and the text may end early. */
function fieldsIn(text: string, template: string): Partial<Record<string, string>> {
  const fields: Record<string, string> = {};
  let rest = text;
  for (const [token, quoted, , pattern, other] of template.matchAll(TOKEN)) {
    if (rest === "") break;
    if (!pattern) {
      const skipped = quoted ?? other ?? unsupported(`"${token}" in a template`);
      rest = quoted || /\w/.test(skipped) ? rest.slice(skipped.length) : rest.replace(/^ *[^a-z\d]?/i, "");
      continue;
    }
    const reader = READERS[nameOf(pattern)] ?? unsupported(`reading "${pattern}" in a template`);
    const [field] = reader.exec(rest.trimStart()) ?? fail("invalidDatetimeFormat", `invalid value "${rest}" for "${pattern}"`);
    fields[nameOf(pattern)] = field;
    rest = rest.trimStart().slice(field.length);
  }
  return /^\d/.test(rest) ? fail("invalidDatetimeFormat", `"${text}" has more digits than its template`) : fields;
}

export function parsed(text: string, template: string): Int {
  const {
    YYYY,
    YY,
    MM = "1",
    MON,
    MONTH = MON,
    DD = "1",
    HH24 = "0",
    HH,
    AM,
    MI = "0",
    SS = "0",
    MS,
    US = MS ?? "0",
  } = fieldsIn(text, template);
  // Two digits stand for the year that is nearest to 2020.
  const year =
    YYYY ?? (YY === undefined ? unsupported("a template without a year") : `${Number(YY) + (Number(YY) < 70 ? 2000 : 1900)}`);
  const month = MONTH ? 1 + MONTHS.findIndex((name) => lower(name).startsWith(lower(MONTH))) : MM;
  if (HH !== undefined && !(Number(HH) >= 1 && Number(HH) <= 12))
    fail("invalidDatetimeFormat", `hour "${HH}" is invalid for the 12-hour clock`);
  const hour = HH === undefined ? HH24 : (Number(HH) % 12) + (lower(AM ?? "") === "pm" ? 12 : 0);
  const timestamp = parseTimestamp(`${year.padStart(4, "0")}-${month}-${DD} ${hour}:${MI}:${SS}.${US}`);
  return timestamp !== undefined && Number(hour) < 24 && Number(SS) < 60
    ? timestamp
    : fail("datetimeFieldOverflow", `date/time field value out of range: "${text}"`);
}
