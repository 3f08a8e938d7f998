// Results as text.

import { stringify } from "csv-stringify/sync";
import stringWidth from "string-width";
import { isNumber, type Value } from "../algebra/index.js";
import type { QueryResult } from "../executor/index.js";
import { defuseFormula } from "../files/index.js";

/** Control characters are shown, not sent to the terminal. */
function visible(text: string): string {
  return text.replace(/\p{Cc}/gu, (character) =>
    JSON.stringify(character)
      .slice(1, -1)
      .replace(/\p{Cc}/u, "\uFFFD"),
  );
}

/** Columns of text, padded to line up. */
export function alignColumns(
  header: readonly string[],
  rows: readonly (readonly string[])[],
  alignsRight: (column: number) => boolean,
): string {
  const cells = [header, ...rows].map((row) => row.map(visible));
  const widths = header.map((_, column) => cells.reduce((widest, row) => Math.max(widest, stringWidth(row[column])), 0));
  const pad = (cell: string, column: number): string => {
    const padding = " ".repeat(widths[column] - stringWidth(cell));
    return alignsRight(column) ? padding + cell : cell + padding;
  };
  const [first, ...rest] = cells.map((row) => row.map(pad).join(" | ").trimEnd());
  return [first, widths.map((width) => "-".repeat(width)).join("-+-"), ...rest].join("\n");
}

function asTable({ columns, rows }: QueryResult): string {
  const cells = rows.map((row) => row.map((value) => String(value ?? "NULL")));
  const table = alignColumns(
    columns.map(({ name }) => name),
    cells,
    (column) => isNumber(columns[column].type),
  );
  return `${table}\n(${rows.length} row${rows.length === 1 ? "" : "s"})`;
}

/** NULL is an empty field, and the empty string `""`. */
function asCsv({ columns, rows }: QueryResult): string {
  const field = (value: Value, column: number): string | null =>
    value === null ? null : columns[column].type === "text" ? defuseFormula(String(value)) : String(value);
  const records = [columns.map(({ name }) => defuseFormula(name)), ...rows.map((row) => row.map(field))];
  return stringify(records, { quoted_match: /^$/, eof: false });
}

/** Integers keep all their digits. NaN and the infinities, which JSON lacks, are strings. */
function asJson({ columns, rows }: QueryResult): string {
  const encode = (value: Value): string =>
    typeof value === "bigint"
      ? String(value)
      : JSON.stringify(typeof value === "number" && !Number.isFinite(value) ? String(value) : value);
  return `{"columns":${JSON.stringify(columns)},"rows":[${rows.map((row) => `\n[${row.map(encode)}]`)}\n]}`;
}

export const FORMATS = { table: asTable, csv: asCsv, json: asJson };
