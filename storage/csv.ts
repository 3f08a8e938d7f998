import { CsvError, type Options, parse } from "csv-parse/sync";
import { CascadesError, type Datum, fail, fitColumn, parseDatum, type TableSchema } from "../algebra/index.js";
import { ColumnTable } from "./column-table.js";
import { matchHeader, type Warn } from "./header.js";

/** Reads CSV with a header line. As in PostgreSQL, an empty field is NULL, and `""` is the empty string. */
export function readCsv(text: string, table: TableSchema, warn: Warn): ColumnTable {
  const columns = table.columns.map((): Datum[] => []);
  let positions: number[] | undefined;
  let length = 0;

  const addRecord = (record: readonly (string | null)[], line: number): void => {
    if (!positions) {
      positions = matchHeader(
        record.map((name) => name ?? ""),
        table,
        warn,
      );
      return;
    }
    for (const [index, column] of table.columns.entries()) {
      const field = record[positions[index]];
      try {
        const isNull = field === null || (field === "" && column.type !== "text");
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
