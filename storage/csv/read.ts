// CSV and its relatives, as people save them.
import type { ColumnSchema } from "../../algebra/index.js";
import { fail, sum } from "../../support/index.js";
import { convertColumn, type Places } from "../conversion.js";
import { columnNamesFor, type FileTable, matchHeader, type ReadTable, tableOf, type Warn } from "../header.js";
import { claimHeap } from "../heap.js";
import { concatenate, namesOfParts } from "../parts.js";
import { ColumnReader } from "./columns.js";
import { distinctOf, placesOfDistinct, vectorOfCodes } from "./distinct.js";
import { inferColumn } from "./inference.js";
import { isOneColumn, layoutOf } from "./layout.js";
import { numberColumn } from "./numbers.js";
import { breaksIn, type Field, findDelimiter, recordsOf } from "./records.js";
import { type CsvSettings, useSetting } from "./settings.js";

/** A file's fields by column, before they have a type. */
export interface CsvFields {
  /** Set for one of several parts. */
  readonly file?: string;
  readonly delimiter?: string;
  readonly names: readonly string[];
  readonly columns: readonly (readonly Field[])[];
  readonly length: number;
  /** Where each row starts. */
  readonly lines: readonly number[];
}

export function splitCsv(text: string, table: FileTable | undefined, given: CsvSettings, warn: Warn): CsvFields {
  const nul = text.indexOf("\0");
  if (nul >= 0)
    fail("badFileFormat", `the file holds NUL characters; if it is text, ${useSetting("encoding", "LABEL")}`, {
      line: 1 + breaksIn(text.slice(0, nul)),
    });
  // Excel's way to name the delimiter.
  const named = /^"?sep=(.)"?[\r\n]/i.exec(text)?.[1];
  const settings = named ? { delimiter: named, ...given, skipLines: given.skipLines ?? 1 } : given;
  let delimiter = settings.delimiter ?? findDelimiter(text, settings);
  let records = recordsOf(text, delimiter, settings);
  if (delimiter !== undefined && settings.delimiter === undefined && isOneColumn(records, table))
    [delimiter, records] = [undefined, recordsOf(text, undefined, settings)];

  claimHeap(32 * records.length);
  const { header, width, rows } = layoutOf(records, table, settings, warn);
  const names = table?.columns.map(({ name }) => name) ?? columnNamesFor(header ?? Array(width).fill(""));
  const positions = table && header ? matchHeader(header, table, warn) : [...names.keys()];
  claimHeap(8 * rows.length * (names.length + 1));
  const columns = positions.map((position) => rows.map(({ fields }) => fields[position]));
  return { delimiter, names, columns, length: rows.length, lines: rows.map(({ line }) => line) };
}

function placesIn(parts: readonly CsvFields[]): Places {
  const placeOf = (row: number): { file?: string; line: number } => {
    let [at, rest] = [0, row];
    while (rest >= parts[at].length) rest -= parts[at++].length;
    return { file: parts[at].file, line: parts[at].lines[rest] };
  };
  return {
    describe(row) {
      const { file, line } = placeOf(row);
      return file ? `line ${line} of ${file}` : `line ${line}`;
    },
    refuse: ({ condition, reason }, row) => fail(condition, reason, placeOf(row)),
  };
}

/** The parts are read as if they were one file, so that all their values settle a column's type and spelling. */
export function tableOfCsv(
  parts: readonly CsvFields[],
  table: FileTable | undefined,
  settings: CsvSettings,
  warn: Warn,
): ReadTable {
  const [names, places] = [namesOfParts(parts, warn), placesIn(parts)];
  if (!table && names.length === 0) fail("badFileFormat", "the file is empty, so its columns are unknown");
  const raw = names.map((name, at) => {
    const fields =
      parts.length === 1 ? parts[0].columns[at] : concatenate(parts, (part) => part.columns[part.names.indexOf(name)]);
    const whole = table ? { fields, type: table.columns[at].type } : inferColumn(name, fields, settings, places, warn);
    const distinct = distinctOf(whole.fields);
    return { name, type: whole.type, ...distinct, places: placesOfDistinct(distinct.codes, places) };
  });
  const reader = new ColumnReader(raw, parts.find(({ length }) => length > 0)?.delimiter, settings, warn);
  const columns = raw.map((source, at) => {
    const spelled = reader.spelled(source);
    const { name, type } = source;
    const { column, texts }: { column: ColumnSchema; texts: typeof spelled } =
      table || !(type === "numeric" || type === "double precision")
        ? { column: table?.columns[at] ?? { name, type }, texts: spelled }
        : numberColumn(source, spelled, warn);
    return { column, values: vectorOfCodes(convertColumn(texts, "text", column, warn, source.places), source.codes) };
  });
  return tableOf(columns, sum(parts.map(({ length }) => length)));
}

/** Without a table, the columns and their types come from the file. */
export function readCsv(text: string, table: FileTable | undefined, settings: CsvSettings, warn: Warn): ReadTable {
  return tableOfCsv([splitCsv(text, table, settings, warn)], table, settings, warn);
}
