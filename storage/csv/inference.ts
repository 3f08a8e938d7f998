// The type of a column that no schema declares: the narrowest that fits all its values.
import type { Places } from "../conversion.js";
import type { Warn } from "../header.js";
import { claimHeap } from "../heap.js";
import { FIELD_BYTES, type RawColumn } from "./columns.js";
import { distinctOf } from "./distinct.js";
import { type Field, NULL_WORD, QUOTED } from "./records.js";
import type { CsvSettings } from "./settings.js";
import { DATE_READINGS, hasZone, numberReadings, type Reading } from "./spellings.js";

const [FLOATS, DATES] = [Object.values(numberReadings("float")), Object.values(DATE_READINGS)];
const BOOLEAN: Reading = (text) => (/^(true|false|yes|no)$/i.test(text) || text === "t" || text === "f" ? text : undefined);
/** Postcodes and phone numbers would lose their first character. */
const CODE = /^(0\d|\+\d[\d ]{6,}$)/;
/** What a spreadsheet shows for a formula that failed, in any language: #DIV/0!, #NAME?, #WERT!. */
const FORMULA_ERROR = /^\s*(#¡?¿?\p{Lu}[\p{Lu}\d/_]*[!?]|Err:\d{3})\s*$/u;
const SAMPLE_FIELDS = 100;

/** Under the first reading that fits them all. */
function spelled(texts: readonly string[], readings: readonly Reading[]): string[] | undefined {
  const reading = readings.find((candidate) => texts.every((text) => candidate(text) !== undefined));
  return reading && texts.map((text) => reading(text) ?? "");
}

/** Whether a column's values are numbers, booleans or dates. Which number or date is decided later. */
export function kindOf(
  texts: readonly string[],
): "boolean" | "numeric" | "double precision" | "date" | "timestamp" | "timestamptz" | "text" {
  if (texts.length === 0) return "text";
  if (texts.every(BOOLEAN)) return "boolean";
  const numbers = texts.some((text) => CODE.test(text)) ? undefined : spelled(texts, FLOATS);
  if (numbers) return numbers.some((text) => /[a-z]/i.test(text)) ? "double precision" : "numeric";
  const dates = texts.some((text) => /^\d+$/.test(text)) ? undefined : spelled(texts, DATES);
  if (!dates) return "text";
  if (dates.some((text) => /:.*[+-]/.test(text))) return "timestamptz";
  return dates.some((text) => text.includes(":")) ? "timestamp" : "date";
}

function presentText(field: Field, nullText?: string): string | undefined {
  const text = field?.replace(QUOTED, "").trim();
  return !text || text === nullText || NULL_WORD.test(text) ? undefined : text;
}

export function presentTexts(fields: readonly Field[], nullText?: string): string[] {
  return fields.map((field) => presentText(field, nullText)).filter((text) => text !== undefined);
}

/** The reading that fits most of a text column's values, if it fits half of them. Codes are text in any case. */
function usualReading(texts: readonly string[]): Reading | undefined {
  const size = Math.min(texts.length, SAMPLE_FIELDS);
  const sample = Array.from({ length: size }, (_, at) => texts[Math.floor((at * texts.length) / size)]);
  const [best] = [...FLOATS, ...DATES, BOOLEAN]
    .map((reading) => ({ reading, fitting: sample.filter(reading) }))
    .sort((a, b) => b.fitting.length - a.fitting.length);
  const areCodes = FLOATS.includes(best.reading) && best.fitting.some((text) => CODE.test(text));
  return size > 0 && 2 * best.fitting.length >= size && !areCodes ? best.reading : undefined;
}

/** Warns wherever a few fields decide the type, or are not read as they stand. */
export function inferColumn(
  name: string,
  fields: readonly Field[],
  settings: CsvSettings,
  places: Places,
  warn: Warn,
): RawColumn {
  claimHeap(FIELD_BYTES * fields.length);
  const texts = presentTexts(fields, settings.nullText);
  const cellsWhere = (test: (text: string) => boolean): string | undefined => {
    const isOne = (field: Field): boolean =>
      [presentText(field, settings.nullText)].some((text) => text !== undefined && test(text));
    const [row, more] = [fields.findIndex(isOne), texts.filter(test).length - 1];
    return row < 0 ? undefined : `"${fields[row]}" on ${places.describe(row)}${more > 0 ? ` and ${more} more` : ""}`;
  };
  const distinct = distinctOf(texts).fields;
  const type = kindOf(distinct);
  if (type === "timestamptz") {
    warn(
      `column "${name}" is read as text, since it has zone offsets, as in ${cellsWhere(hasZone)}; a schema can declare it timestamptz`,
    );
    return { name, fields, places, type: "text" };
  }
  if (type !== "text") return { name, fields, places, type };

  const isError = (text: Field): boolean => FORMULA_ERROR.test(text ?? "");
  if (distinct.some(isError) && kindOf(distinct.filter((text) => !isError(text))) !== "text") {
    warn(`in column "${name}", a spreadsheet's errors are read as NULL: ${cellsWhere(isError)}`);
    return inferColumn(
      name,
      fields.map((field) => (isError(field) ? null : field)),
      settings,
      places,
      warn,
    );
  }
  if (texts.length > 0 && texts.every((text) => /^\d\d?([-/.])(\d\d?|[a-z]{3})\1(\d\d|\d{4})$/i.test(text)))
    warn(`column "${name}" is read as text, since dates need four digits of a year and one order of day and month`);
  const reading = usualReading(texts);
  const strays = reading && cellsWhere((text) => reading(text) === undefined || (DATES.includes(reading) && /^\d+$/.test(text)));
  if (strays) warn(`column "${name}" is read as text only because of ${strays}`);
  return { name, fields, places, type };
}
