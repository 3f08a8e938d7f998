// The type of a column that no schema declares: the narrowest that fits all its values.
import type { DeclaredType } from "../../algebra/index.js";
import { type Field, NULL_WORD, QUOTED } from "./records.js";
import { DATE_READINGS, numberReadings, type Reading } from "./spellings.js";

const MAX_DIGITS = 38;
const [EXACT, FLOAT] = [numberReadings("exact"), numberReadings("float")];

/** Under the first reading that fits them all. */
function spelled(texts: readonly string[], readings: readonly Reading[]): string[] | undefined {
  const reading = readings.find((candidate) => texts.every((text) => candidate(text) !== undefined));
  return reading && texts.map((text) => reading(text) ?? "");
}

/** Whether a column's values are numbers, booleans or dates. Which number or date is decided later. */
export function kindOf(texts: readonly string[]): "boolean" | "number" | "float" | "date" | "timestamp" | "text" {
  if (texts.length === 0) return "text";
  if (texts.every((text) => /^(true|false|yes|no)$/i.test(text) || text === "t" || text === "f")) return "boolean";
  // Postcodes and phone numbers would lose their first character.
  const isCode = texts.some((text) => /^(0\d|\+\d[\d ]{6,}$)/.test(text));
  const numbers = isCode ? undefined : spelled(texts, Object.values(FLOAT));
  if (numbers) return spelled(texts, Object.values(EXACT)) && !numbers.some((text) => /e/i.test(text)) ? "number" : "float";
  const dates = texts.some((text) => /^\d+$/.test(text)) ? undefined : spelled(texts, Object.values(DATE_READINGS));
  // A timestamp would drop a zone's offset.
  if (!dates || dates.some((text) => /:.*[+-]/.test(text))) return "text";
  return dates.some((text) => text.includes(":")) ? "timestamp" : "date";
}

export function looksLikeDates(texts: readonly string[]): boolean {
  return texts.length > 0 && texts.every((text) => /^\d\d?([-/.])(\d\d?|[a-z]{3})\1(\d\d|\d{4})$/i.test(text));
}

export function presentTexts(fields: readonly Field[], nullText?: string): string[] {
  const texts = fields.map((field) => field?.replace(QUOTED, "").trim() ?? "");
  return texts.filter((text) => text !== "" && text !== nullText && !NULL_WORD.test(text));
}

/** The row that alone makes a column text, if it is the first or the last, as a row of units or of totals would. */
export function oddRowOut(fields: readonly Field[], nullText?: string): number | undefined {
  return [0, fields.length - 1].find((row) => {
    const others = presentTexts(fields.toSpliced(row, 1), nullText);
    return others.length > 1 && kindOf(others) !== "text" && !/^[0+]/.test(fields[row] ?? "");
  });
}

/** For numbers in SQL's spelling. */
export function exactTypeOf(numbers: readonly (string | null)[]): DeclaredType {
  let [digits, scale, largest] = [0, 0, 0];
  for (const text of numbers) {
    const [whole, fraction = ""] = text?.replace(/^[+-]/, "").split(".") ?? [""];
    [digits, scale, largest] = [
      Math.max(digits, whole.length),
      Math.max(scale, fraction.length),
      Math.max(largest, Number(whole)),
    ];
  }
  if (scale === 0 && largest < 2 ** 63) return { type: largest < 2 ** 31 ? "integer" : "bigint" };
  return digits + scale <= MAX_DIGITS ? { type: "numeric", precision: MAX_DIGITS, scale } : { type: "numeric" };
}
