// Numbers and dates as people write them. A reading turns a text into SQL's spelling, or is undefined if it does not fit.

export type Reading = (text: string) => string | undefined;

function numberReading(point: string, groupMark: string): (text: string, isWhole: boolean) => string | undefined {
  const grouped = `[1-9]\\d{0,2}(?:([${groupMark} '’\u00a0\u202f])(?:\\d{2,3}\\3)*\\d{3})`;
  const pattern = new RegExp(`^([+\u2212-]?)(${grouped}|\\d*)(?:[${point}](\\d*))?(e[+-]?\\d+)?$`, "i");
  return (text, isWhole) => {
    const [, sign, whole, , fraction, exponent = ""] = pattern.exec(text) ?? [];
    if (!whole && !fraction) return undefined;
    const digits = sign.replace("\u2212", "-") + whole.replace(/\D/g, "");
    // pandas writes 1.0 in a column with NULLs. Three zeros are more likely a thousand.
    if (isWhole) return !exponent && /^0{0,2}$/.test(fraction ?? "") ? digits || "0" : undefined;
    return digits + (fraction === undefined ? "" : `.${fraction}`) + exponent;
  };
}

const WITH_POINT = numberReading(".", ",");
const WITH_COMMA = numberReading(",", ".");
const NOT_FINITE = /^(nan|[+-]?inf(inity)?)$/i;

export function numberReadings(kind: "whole" | "exact" | "float"): Record<"." | ",", Reading> {
  const reading =
    (read: typeof WITH_POINT): Reading =>
    (text) =>
      kind === "float" && NOT_FINITE.test(text) ? text : read(text, kind === "whole");
  return { ".": reading(WITH_POINT), ",": reading(WITH_COMMA) };
}

const MONTHS = "january february march april may june july august september october november december".split(" ");
const TIME = /(?:,? +|T)(\d\d?)(:\d\d(?::\d\d(?:[.,]\d+)?)?) ?(?:([ap])\.?m\.?)? ?(Z|UTC|[+-]\d\d(?::?\d\d)?)?$/i;

export const hasZone = (text: string): boolean => TIME.exec(text)?.[4] !== undefined;

function monthNamed(word: string): string {
  return `${1 + MONTHS.findIndex((month) => word.length >= 3 && month.startsWith(word.toLowerCase()))}`;
}

function dayOf(text: string, isDayFirst: boolean): string[] | undefined {
  const fields = (pattern: RegExp): string[] => pattern.exec(text)?.slice(1) ?? [];
  const yearFirst = [...fields(/^(\d{4})[-/.](\d\d?)[-/.](\d\d?)$/), ...fields(/^(\d{4})(\d\d)(\d\d)$/)];
  if (yearFirst.length > 0) return yearFirst;
  const [first, second, year] = fields(
    /^(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? )?(\d\d?|[a-z]{3,9})(?:st|nd|rd|th)?[-/. ] ?(\d\d?|[a-z]{3,9})(?:st|nd|rd|th)?[-/., ] ?(\d{4})$/i,
  );
  if (!year) return undefined;
  if (/\D/.test(first)) return [year, monthNamed(first), second];
  return /\D/.test(second) ? [year, monthNamed(second), first] : isDayFirst ? [year, second, first] : [year, first, second];
}

function dateReading(isDayFirst: boolean): Reading {
  return (text) => {
    if (/^[+-]?infinity$|^\d{4}-\d\d-\d\d.* BC$/i.test(text)) return text;
    const [clock = "", hour, rest, half, zone = ""] = TIME.exec(text) ?? [];
    const day = dayOf(text.slice(0, text.length - clock.length), isDayFirst);
    if (!day || !(Number(day[1]) >= 1 && Number(day[1]) <= 12 && Number(day[2]) <= 31) || (half && Number(hour) > 12))
      return undefined;
    const hours = half ? (Number(hour) % 12) + (/p/i.test(half) ? 12 : 0) : hour;
    return day.join("-") + (clock && ` ${hours}${rest.replace(",", ".")}${zone.replace(/^(Z|UTC|[+-][0:]+)$/i, "")}`);
  };
}

export const DATE_READINGS: Record<"dmy" | "mdy", Reading> = { dmy: dateReading(true), mdy: dateReading(false) };
