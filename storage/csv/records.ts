// Splits a file into records of fields.
import { CsvError, type Options, parse } from "csv-parse/sync";
import { fail, sum } from "../../support/index.js";
import { claimHeap, VALUE_BYTES } from "../heap.js";
import { type CsvSettings, useSetting } from "./settings.js";

/** An empty field without quotes is null. */
export type Field = string | null;

export interface CsvRecord {
  readonly fields: readonly Field[];
  /** Where it starts. */
  readonly line: number;
}

/** Goes in front of a word like NULL that was in quotes, and so is text. No file holds this character. */
export const QUOTED = "\0";
export const NULL_WORD = /^(null|\\N|na|n\/a|#n\/a|none|nil|nan|nat|<na>|-)$/i;
const HAS_QUOTED_NULL = new RegExp(`"(${NULL_WORD.source.slice(1, -1)})?"`, "i");

/** Of those that fit equally well, the first is taken: commas can also be decimal ones. */
const DELIMITERS = ["\t", "|", ";", ","];
const SAMPLE_RECORDS = 200;
/** What a place in an array takes while the array grows. */
const SLOT_BYTES = 24;
const COMMON: Options = { relax_column_count: true, record_delimiter: ["\r\n", "\n", "\r"] };

export const isBlank = ({ fields }: CsvRecord): boolean => fields.every((field) => !field?.trim());

/** The most frequent number of fields, and how many records have it. */
export function usualWidth(records: readonly (readonly unknown[])[]): { width: number; count: number } {
  const counts = new Map<number, number>();
  for (const { length } of records) counts.set(length, (counts.get(length) ?? 0) + 1);
  const [[width, count] = [0, 0]] = [...counts].sort((a, b) => b[1] - a[1] || b[0] - a[0]);
  return { width, count };
}

function sampleOf(text: string, delimiter: string, from_line: number, relax_quotes = true): string[][] {
  return parse(text.slice(0, 200_000), {
    ...COMMON,
    delimiter,
    from_line,
    to: SAMPLE_RECORDS,
    relax_quotes,
    skip_empty_lines: true,
    skip_records_with_error: true,
  });
}

/** The one under which most records have the same number of fields, two or more. */
export function findDelimiter(text: string, { skipLines = 0 }: CsvSettings): string | undefined {
  const scores = DELIMITERS.map((delimiter) => {
    if (!text.includes(delimiter)) return { delimiter, count: 0 };
    const countIn = (sample: string[][]): number => usualWidth(sample.filter(({ length }) => length > 1)).count;
    // A record whose quotes are in order counts twice.
    return { delimiter, count: sum([true, false].map((isLax) => countIn(sampleOf(text, delimiter, skipLines + 1, isLax)))) };
  });
  const [best] = scores.sort((a, b) => b.count - a.count);
  return best.count > 0 ? best.delimiter : undefined;
}

/** People type a space after each comma, though not always before a quote. */
function hasSpacesAfterDelimiters(sample: readonly string[][]): boolean {
  const [first = [], ...others] = sample.map((fields) => fields.slice(1).map((field) => /^( |$)/.test(field)));
  return others.length > 0 && !first.includes(false) && others.flat().filter(Boolean).length > 0.75 * others.flat().length;
}

function countOf(mark: string, text: string): number {
  let count = 0;
  for (let at = text.indexOf(mark); at >= 0; at = text.indexOf(mark, at + 1)) count++;
  return count;
}

/** It keeps no list of them, which could fill the heap. */
export function breaksIn(text: string): number {
  const returns = countOf("\r", text);
  return countOf("\n", text) + (returns && returns - countOf("\r\n", text));
}

/** Without quotes there is nothing to parse: each line is a record. That is several times as fast. */
function unquotedRecords(text: string, delimiter: string, skipLines: number): CsvRecord[] {
  const records: CsvRecord[] = [];
  const lineEnd = /\r\n?|\n|$/g;
  for (let start = 0, line = 1; start < text.length; start = lineEnd.lastIndex, line++) {
    const content = text.slice(start, lineEnd.exec(text)?.index);
    if (line <= skipLines) continue;
    const fields = content.split(delimiter).map((field) => field || null);
    claimHeap(VALUE_BYTES * (1 + fields.length));
    records.push({ fields, line });
  }
  return records;
}

/** With no delimiter, each record is one field. */
export function recordsOf(text: string, delimiter: string | undefined, { skipLines = 0, nullText }: CsvSettings): CsvRecord[] {
  const records: CsvRecord[] = [];
  // The parser tells of a record only at its end, and one record may be the whole file.
  if (delimiter !== undefined) claimHeap(SLOT_BYTES * countOf(delimiter, text));
  // Asking about each field's quotes is slow, so it is done only if they might matter.
  const quotesMatter = HAS_QUOTED_NULL.test(text) || (nullText !== undefined && text.includes(`"${nullText}"`));
  const cast: Options["cast"] = (field, { quoting }) =>
    !quoting ? field || null : NULL_WORD.test(field) || field === nullText ? QUOTED + field : field;
  const sample = delimiter === undefined ? [] : sampleOf(text, delimiter, skipLines + 1).filter(({ length }) => length > 1);
  const ltrim = hasSpacesAfterDelimiters(sample);
  if (!ltrim && !text.includes('"') && !/[\r\n]/.test(delimiter ?? ""))
    return unquotedRecords(text, delimiter ?? QUOTED, skipLines);
  let line = skipLines + 1;
  const options: Options = {
    ...COMMON,
    delimiter: delimiter ?? QUOTED,
    from_line: line,
    ltrim,
    cast: quotesMatter ? cast : undefined,
    on_record(record) {
      const fields: Field[] = quotesMatter ? record : record.map((field) => field || null);
      records.push({ fields, line });
      claimHeap(fields.reduce((bytes, field) => bytes + VALUE_BYTES + 2 * (field?.length ?? 0), VALUE_BYTES));
      line += fields.reduce((lines, field) => lines + breaksIn(field ?? ""), 1);
      return null;
    },
  };
  const read = (relax_quotes: boolean): unknown => parse(text, { ...options, relax_quotes });
  try {
    try {
      read(false);
    } catch (error) {
      // A quote inside a field that does not start with one, as in 5" disk, can only be text.
      if (!(error instanceof CsvError && error.code === "INVALID_OPENING_QUOTE")) throw error;
      [records.length, line] = [0, skipLines + 1];
      read(true);
    }
  } catch (error) {
    if (!(error instanceof CsvError)) throw error;
    const fault =
      error.code === "CSV_QUOTE_NOT_CLOSED"
        ? "a quote is never closed"
        : `a field goes on after its closing quote; double the quotes inside it, or ${useSetting("delimiter", "CHARACTER")}`;
    fail("badFileFormat", fault, { line });
  }
  return records;
}
