import { CsvError, type Options, parse } from "csv-parse/sync";
import { CascadesError, type Datum, fail, fitColumn, isNotNull, parseDatum, type TableSchema } from "../algebra/index.js";
import { ColumnTable } from "./column-table.js";
import { matchHeader, type Warn } from "./header.js";

/** Whichever of the usual ones the header has most of, outside quotes. */
function delimiterOf(text: string): string {
  const header = /[^\r\n]+/.exec(text)?.[0].replace(/"[^"]*"/g, "") ?? "";
  return [",", ";", "\t", "|"].reduce((best, other) => (header.split(other).length > header.split(best).length ? other : best));
}

/** Reads CSV with a header line. As in PostgreSQL, an empty field is NULL, and `""` is the empty string. */
export function readCsv(text: string, table: TableSchema, warn: Warn): ColumnTable {
  const columns = table.columns.map((): Datum[] => []);
  let positions: number[] | undefined;
  let [width, length] = [0, 0];
  const forbidsRowOfNulls = table.columns.some(({ name }) => isNotNull(table, name));

  const addRecord = (record: readonly (string | null)[], line: number): void => {
    if (!positions) {
      width = record.length;
      positions = matchHeader(
        record.map((name) => name ?? ""),
        table,
        warn,
      );
      return;
    }
    // Spreadsheets leave rows of bare separators. Where a row of NULLs is possible, that is what one means.
    const isBlank = record.every((field) => !field?.trim());
    if (isBlank && (record.length < width || (width > 1 && forbidsRowOfNulls))) return;
    if (record.length !== width)
      fail("badFileFormat", `the row has ${record.length} fields, but the header has ${width}`, { line });
    for (const [index, column] of table.columns.entries()) {
      const field = record[positions[index]];
      try {
        const isNull = field === null || (column.type !== "text" && field.trim() === "");
        columns[index].push(isNull ? null : fitColumn(parseDatum(field, column.type), column));
      } catch (error) {
        throw error instanceof CascadesError
          ? new CascadesError(error.condition, `${error.reason} in column "${column.name}"`, { line })
          : error;
      }
    }
    length++;
  };

  // Asking about each field's quotes is slow, so it is done only if some field might be `""`.
  const mayQuoteEmpty = text.includes('""');
  const options: Options = {
    bom: true,
    delimiter: table.columns.length > 1 ? delimiterOf(text) : ",",
    relax_column_count: true,
    record_delimiter: ["\r\n", "\n", "\r"],
    skip_empty_lines: table.columns.length > 1,
    cast: mayQuoteEmpty ? (field, { quoting }) => (field === "" && !quoting ? null : field) : undefined,
    on_record(record, { lines }) {
      addRecord(mayQuoteEmpty ? record : record.map((field) => field || null), lines);
      return null;
    },
  };
  try {
    parse(text, options);
  } catch (error) {
    if (!(error instanceof CsvError)) throw error;
    fail("badFileFormat", error.message.replace(/ (on|at) line \d+/, ""), { line: Number(error.lines) });
  }
  return ColumnTable.of(
    table.columns.map(({ name }) => name),
    columns,
    length,
  );
}
