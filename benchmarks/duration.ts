import * as z from "zod";

const MILLISECONDS = { ms: 1, s: 1000, m: 60_000, h: 3_600_000 };
type Unit = keyof typeof MILLISECONDS;

/** What a bare number means. */
export type BareUnit = "ms" | "s";

/** The end of a sentence that starts with "expected". */
export function describeDuration(unit: BareUnit): string {
  return `a duration such as 500ms, 2s, 1.5m or 1h, or a number of ${unit === "s" ? "seconds" : "milliseconds"}`;
}

/** A duration such as `500ms` or `1.5m`, as a number of `unit`. Undefined if the text is none. */
export function parseDuration(text: string, unit: BareUnit): number | undefined {
  const [, digits, written = unit] = /^(.*?)(ms|s|m|h)?$/s.exec(text.trim()) ?? [];
  const amount = digits ? Number(digits) : Number.NaN;
  // Without rounding, 1.1s would be 1100.0000000000002 ms.
  const converted = Number(((amount * MILLISECONDS[written as Unit]) / MILLISECONDS[unit]).toPrecision(15));
  return converted >= 0 && Number.isFinite(converted) ? converted : undefined;
}

/** A number of `unit`, or text with a unit of its own. */
export function durationFormat(unit: BareUnit): z.ZodType<number, number | string> {
  const expected = `expected ${describeDuration(unit)}`;
  return z
    .union([z.number(), z.string()], expected)
    .transform((value) => (typeof value === "string" ? parseDuration(value, unit) : value))
    .pipe(z.number(expected).min(0, expected));
}
