// CSV and its relatives, as people save them.
import type { ColumnSchema, TableSchema } from "../../algebra/index.js";
import { fail } from "../../support/index.js";
import { ColumnTable } from "../column-table.js";
import { columnNamesFor, matchHeader, type ReadTable, type Warn } from "../header.js";
import { ColumnReader, type RawColumn } from "./columns.js";
import { exactTypeOf, kindOf, looksLikeDates, oddRowOut, presentTexts } from "./inference.js";
import { isOneColumn, layoutOf } from "./layout.js";
import { findDelimiter, recordsOf } from "./records.js";
import { type CsvSettings, useSetting } from "./settings.js";

const TYPES_BY_KIND = {
  boolean: "boolean",
  number: "numeric",
  float: "double precision",
  date: "date",
  timestamp: "timestamp",
  text: "text",
} as const;

/** An address, a phone number or a list can look like a whole number with its thousands grouped. */
const COULD_BE_CODE = /^\s*\d{3}([ .,]\d{3}){2,}\s*$/;

/** Without a table, the columns and their types come from the file. */
export function readCsv(text: string, table: TableSchema | undefined, given: CsvSettings, warn: Warn): ReadTable {
  if (text.includes("\0"))
    fail("badFileFormat", `the file holds NUL characters; if it is text, ${useSetting("encoding", "LABEL")}`);
  // Excel's way to name the delimiter.
  const named = /^"?sep=(.)"?[\r\n]/i.exec(text)?.[1];
  const settings = named ? { delimiter: named, ...given, skipLines: given.skipLines ?? 1 } : given;
  let delimiter = settings.delimiter ?? findDelimiter(text, settings);
  let records = recordsOf(text, delimiter, settings);
  if (delimiter !== undefined && settings.delimiter === undefined && isOneColumn(records, table))
    [delimiter, records] = [undefined, recordsOf(text, undefined, settings)];

  const { header, width, rows } = layoutOf(records, table, settings, warn);
  if (!table && width === 0) fail("badFileFormat", "the file is empty, so its columns are unknown");
  const names = table?.columns.map(({ name }) => name) ?? columnNamesFor(header ?? Array(width).fill(""));
  const positions = table && header ? matchHeader(header, table, warn) : [...names.keys()];
  const raw = names.map((name, at): RawColumn => {
    const fields = rows.map((row) => row.fields[positions[at]]);
    return { name, fields, type: table?.columns[at].type ?? TYPES_BY_KIND[kindOf(presentTexts(fields, settings.nullText))] };
  });
  const reader = new ColumnReader(raw, (row) => rows[row].line, delimiter, settings, warn);
  const columns: ColumnSchema[] = [];
  const data = raw.map((column, at) => {
    const odd = !table && column.type === "text" ? oddRowOut(column.fields, settings.nullText) : undefined;
    if (odd !== undefined)
      warn(`column "${column.name}" is read as text only because of "${column.fields[odd]}" on line ${rows[odd].line}`);
    if (!table && column.type === "text" && looksLikeDates(presentTexts(column.fields, settings.nullText)))
      warn(`column "${column.name}" is read as text, since dates need four digits of a year and one order of day and month`);
    const texts = reader.spelled(column);
    const code = !table && column.type === "numeric" ? column.fields.findIndex((field) => COULD_BE_CODE.test(field ?? "")) : -1;
    if (code >= 0)
      warn(
        `"${column.fields[code]}" in column "${column.name}", line ${rows[code].line}, is read as ${texts[code]}; to keep it as text, declare it in schema.sql`,
      );
    columns.push(
      table?.columns[at] ?? { name: column.name, ...(column.type === "numeric" ? exactTypeOf(texts) : { type: column.type }) },
    );
    return reader.values(column, texts, columns[at]);
  });
  return { columns, data: ColumnTable.of(names, data, rows.length) };
}
