// Turns a column's fields into values. Where a text has two meanings, the whole column has to settle which.
import {
  elementType,
  enumOf,
  isFloat,
  isInteger,
  isMoment,
  isNumber,
  isOpaque,
  parseDatum,
  type TypeName,
} from "../../algebra/index.js";
import { CascadesError, unlessItFails } from "../../support/index.js";
import type { Places } from "../conversion.js";
import type { Warn } from "../header.js";
import { claimHeap } from "../heap.js";
import { type Field, NULL_WORD, QUOTED } from "./records.js";
import { type CsvSettings, useSetting } from "./settings.js";
import { DATE_READINGS, numberReadings, type Reading } from "./spellings.js";

export interface RawColumn {
  readonly name: string;
  readonly type: TypeName;
  readonly fields: readonly Field[];
  /** Where each of the fields is. */
  readonly places: Places;
}

export type Texts = (string | null)[];
type Choice = "decimalSeparator" | "dateOrder";

/** The ways to read a column that fit all its values, each with the result. */
type Readings = ReadonlyMap<string, Texts>;

const choiceFor = (type: TypeName): Choice => (isNumber(type) ? "decimalSeparator" : "dateOrder");

/** What a pass over a column takes for each field. */
export const FIELD_BYTES = 64;

/** Any text is a value of these, with its spaces. */
export const isTextual = (type: TypeName): boolean => type === "text" || type === "bytea" || isOpaque(type);

/** What SQL reads in only one way, such as a zone's name, is left to it. */
const orSql =
  (reading: Reading): Reading =>
  (text) =>
    reading(text) ??
    (/^\d\d?[-/.]\d/.test(text)
      ? undefined
      : unlessItFails(() => parseDatum(text, "timestamptz")) === undefined
        ? undefined
        : text);
const MOMENT_READINGS = { dmy: orSql(DATE_READINGS.dmy), mdy: orSql(DATE_READINGS.mdy) };

export class ColumnReader {
  /** The words that stand for NULL in the columns that are not text. */
  private readonly nullWords = new Set(["\\N"]);
  private readonly readings = new Map<RawColumn, Readings>();

  constructor(
    columns: readonly RawColumn[],
    private readonly delimiter: string | undefined,
    private readonly settings: CsvSettings,
    private readonly warn: Warn,
  ) {
    for (const column of columns) if (!isTextual(column.type)) this.readings.set(column, this.readingsOf(column));
  }

  /** The column in SQL's spelling. */
  spelled(column: RawColumn): Texts {
    const readings = this.readings.get(column);
    if (!readings) return this.texts(column);
    const [first, second = first] = readings.values();
    const row = first.findIndex((text, at) => text !== second[at]);
    if (row < 0) return first;
    const settled = isNumber(column.type) && readings.get(this.decimalSeparatorFor(column, row));
    const [choice, meanings] = [choiceFor(column.type), `"${column.fields[row]}" could be ${first[row]} or ${second[row]}`];
    return (
      settled ||
      this.refuse(column, row, `${meanings}; ${useSetting(choice, [...readings.keys()].map((key) => `"${key}"`).join(" or "))}`)
    );
  }

  private refuse({ name, places }: RawColumn, row: number, fault: string): never {
    return places.refuse(new CascadesError("badFileFormat", `in column "${name}", ${fault}`), row);
  }

  /** The other columns may show it. Failing that, a point is a point, unless semicolons hint at a European spreadsheet. */
  private decimalSeparatorFor(column: RawColumn, row: number): string {
    // 100.200.300 may be a code, so in a file of commas it is no sign that they are also decimal separators.
    const isSign = ({ fields }: RawColumn, readings: Readings): boolean =>
      this.delimiter === ";" || !readings.has(",") || fields.some((field) => field?.includes(","));
    const settled = [...this.readings].filter(
      ([other, readings]) => isNumber(other.type) && readings.size === 1 && isSign(other, readings),
    );
    const shown = new Set(settled.flatMap(([, readings]) => [...readings.keys()]));
    if (shown.size > 0) return shown.size === 1 ? [...shown][0] : "";
    return this.delimiter !== ";" && column.fields[row]?.includes(".") && !column.fields.some((field) => field?.includes(","))
      ? "."
      : "";
  }

  private readingsOf(column: RawColumn): Readings {
    const { type, fields } = column;
    const labels = new Set(enumOf(type)?.labels);
    claimHeap(FIELD_BYTES * fields.length);
    const texts = fields.map((field) => {
      // A label may be "none", or have spaces around it.
      if (labels.size > 0 && field !== null && field !== this.settings.nullText && labels.has(field.replace(QUOTED, "")))
        return field.replace(QUOTED, "");
      const text = field?.replace(QUOTED, "").trim() || null;
      if (text === null || text === this.settings.nullText) return null;
      if (!NULL_WORD.test(text) || (isFloat(type) && text === "NaN")) return text;
      this.nullWords.add(text);
      return null;
    });
    const all: Record<string, Reading> | undefined = isNumber(type)
      ? numberReadings(isInteger(type) ? "whole" : isFloat(type) ? "float" : "exact")
      : isMoment(type)
        ? MOMENT_READINGS
        : undefined;
    // pandas and DuckDB write lists so. In SQL, a bracket starts an array's bounds.
    const list = elementType(type) ? texts.findIndex((text) => text?.startsWith("[") && text.endsWith("]")) : -1;
    if (list >= 0) this.refuse(column, list, `"${texts[list]}" is not an array, which is written in braces, as in {1,2}`);
    if (!all) return new Map([["", texts]]);
    const wanted = this.settings[choiceFor(type)];
    const plain = isNumber(type) ? /^-?\d+$/ : /^\d{4}-\d\d-\d\d( [\d:.]+)?$/;
    const fitting = new Map<string, Texts>();
    let furthest = 0;
    for (const key of wanted ? [wanted] : Object.keys(all)) {
      claimHeap(FIELD_BYTES * fields.length);
      const read: Texts = [];
      for (const text of texts) {
        const spelled = text === null || plain.test(text) ? text : all[key](text);
        if (spelled === undefined) break;
        read.push(spelled);
      }
      if (read.length === texts.length) fitting.set(key, read);
      furthest = Math.max(furthest, read.length);
    }
    if (fitting.size > 0) return fitting;
    const text = texts[furthest] ?? "";
    const fault = Object.values(all).some((reading) => reading(text))
      ? `is not written ${wanted ? `as the setting "${wanted}" says` : "like the values above it"}`
      : `is not a valid ${type}`;
    return this.refuse(column, furthest, `"${text}" ${fault}`);
  }

  /** NA can be a country, so in text a word is NULL only if the file uses it so elsewhere. */
  private texts({ name, type, fields, places }: RawColumn): Texts {
    const { nullText } = this.settings;
    claimHeap(8 * fields.length);
    const isNull = (field: string): boolean => (nullText === undefined ? this.nullWords.has(field) : field === nullText);
    const row =
      nullText === undefined
        ? fields.findIndex(
            (field) =>
              field !== null && field !== "\\N" && (isNull(field) || (type === "text" && /^(null|#?n\/a)$/i.test(field))),
          )
        : -1;
    if (row >= 0) {
      const [word, advice] = [fields[row] ?? "", useSetting("nullText", "WORD")];
      this.warn(
        `"${word}" in column "${name}", ${places.describe(row)}, is read as ${isNull(word) ? "NULL, as in other columns" : "text"}; to change that, ${advice}`,
      );
    }
    return fields.map((field) => (field === null || isNull(field) ? null : field.replace(QUOTED, "")));
  }
}
