// Time zones. The session's own is always UTC, so a `timestamptz` is held as the `timestamp` that it is in UTC.
import { fail, getOrAdd, unsupported } from "../../support/index.js";
import { isInfinite, MICROS_PER_DAY } from "./datetime.js";
import type { Int } from "./integers.js";
import * as int from "./integers.js";

/** For a moment in UTC, the microseconds by which the zone's clocks are ahead. */
export type Zone = (moment: Int) => number;

const MICROS_PER_HOUR = 3.6e9;

/** Hours east of Greenwich. An abbreviation stands for one offset, whatever the season. */
const ABBREVIATIONS = new Map(
  `z 0, zulu 0, ut 0, utc 0, gmt 0, wet 0, bst 1, cet 1, met 1, cest 2, eet 2, sast 2, eest 3, hkt 8, awst 8, jst 9, kst 9,
   acst 9.5, aest 10, aedt 11, nzst 12, nzdt 13, adt -3, ast -4, edt -4, est -5, cdt -5, cst -6, mdt -6, mst -7, pdt -7,
   pst -8, akdt -8, akst -9, hst -10`
    .split(/,\s+/)
    .map((entry) => [entry.split(" ")[0], Number(entry.split(" ")[1])]),
);

/** Reads `+02`, `-0330` or `+05:30:15`, as microseconds. */
export function parseOffset(text: string): number | undefined {
  const [, sign, hours, minutes = 0, seconds = 0] = /^([+-]?)(\d\d??)(?::?(\d\d))?(?::(\d\d))?$/.exec(text) ?? [];
  if (hours === undefined) return undefined;
  if (Number(hours) > 15 || Number(minutes) > 59 || Number(seconds) > 59)
    fail("invalidTimeZoneDisplacement", `time zone displacement out of range: "${text}"`);
  return (sign === "-" ? -1e6 : 1e6) * (Number(hours) * 3600 + Number(minutes) * 60 + Number(seconds));
}

/** A place such as Europe/Paris, by the JavaScript runtime's own rules. */
function zoneOfPlace(timeZone: string): Zone {
  try {
    const { format } = new Intl.DateTimeFormat("en-US", { timeZone, timeZoneName: "longOffset" });
    return (moment) => parseOffset(format(Math.floor(Number(moment) / 1000)).replace(/^.*GMT/, "")) ?? 0;
  } catch {
    return fail("invalidParameterValue", `time zone "${timeZone}" not recognized`);
  }
}

const zones = new Map<string, Zone>();

export function zoneNamed(name: string): Zone {
  return getOrAdd(zones, name, () => {
    const hours = ABBREVIATIONS.get(name.toLowerCase());
    if (hours !== undefined) return () => hours * MICROS_PER_HOUR;
    // In a name such as UTC+3, POSIX counts the hours westward.
    const westward = parseOffset(/^[a-z]*([+-]?\d\d?(:\d\d){0,2})$/i.exec(name)?.[1] ?? "");
    if (westward !== undefined) return () => 0 - westward;
    // The runtime takes abbreviations for places, and not always for those that PostgreSQL means.
    return /^[a-z]{2,4}$/i.test(name) ? unsupported(`the time zone abbreviation "${name}"`) : zoneOfPlace(name);
  });
}

/** What the zone's clocks show at a moment. */
export function toLocal(moment: Int, zone: Zone): Int {
  return isInfinite(moment) ? moment : int.add(moment, zone(moment));
}

/** As in PostgreSQL, a time that the clocks show twice is the later moment, and one that they skip has the earlier offset. */
export function fromLocal(local: Int, zone: Zone): Int {
  if (isInfinite(local)) return local;
  const [before, after] = [zone(int.subtract(local, MICROS_PER_DAY)), zone(int.add(local, MICROS_PER_DAY))];
  return int.subtract(local, zone(int.subtract(local, after)) === after ? after : before);
}
