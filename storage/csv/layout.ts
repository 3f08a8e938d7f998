// Finds the header and the rows among a file's records.
import { parseDatum, type TableSchema } from "../../algebra/index.js";
import { fail, unlessItFails } from "../../support/index.js";
import { loosely, shortName, type Warn } from "../header.js";
import { isTextual } from "./columns.js";
import { kindOf, presentTexts } from "./inference.js";
import { type CsvRecord, isBlank, QUOTED, usualWidth } from "./records.js";
import { type CsvSettings, useSetting } from "./settings.js";

/** A title is no longer than this. */
const MAX_TITLE_RECORDS = 30;

interface Layout {
  readonly header?: readonly string[];
  readonly width: number;
  readonly rows: readonly CsvRecord[];
}

const namesIn = ({ fields }: CsvRecord): string[] => fields.map((field) => field?.replace(QUOTED, "").trim() ?? "");
/** "no" and "t" are too likely as names to count. */
const isValue = (text: string): boolean =>
  /^(\d+|true|false)$/i.test(text) || !["text", "boolean"].includes(kindOf(presentTexts([text])));
const filledWidth = (record: CsvRecord): number => namesIn(record).findLastIndex(Boolean) + 1;

/** The header's place among the first records that are not blank, or -1. */
function findHeader(
  records: readonly CsvRecord[],
  table: TableSchema | undefined,
  { header, skipLines }: CsvSettings,
  warn: Warn,
): number {
  if (header === false || records.length === 0) return -1;
  const candidates = records.slice(0, skipLines === undefined ? MAX_TITLE_RECORDS : 1);
  const known = table?.columns.map(({ name }) => loosely(name)) ?? [];
  const hitsIn = (record: CsvRecord): number => {
    const own = new Set(namesIn(record).flatMap((name) => [loosely(name), loosely(shortName(name))]));
    return known.filter((name) => own.has(name)).length;
  };
  const named = candidates.findIndex((record) => hitsIn(record) === known.length);
  if (table && named >= 0) return named;
  const { width } = usualWidth(records.map(({ fields }) => fields));
  const isTitle = (record: CsvRecord): boolean =>
    record.fields.length < width - 1 || (width > 1 && filledWidth(record) === 1 && !isValue(namesIn(record)[0]));
  const at = Math.max(
    0,
    candidates.findIndex((record) => !isTitle(record)),
  );
  const [first, place] = [namesIn(records[at]), { line: records[at].line }];
  if (header || hitsIn(records[at]) > known.length / 2) return at;
  if (!table) {
    if (!first.some(isValue)) return at;
    warn(
      `line ${place.line} is taken as a row, since it holds numbers or dates; if it is the header, ${useSetting("header", "true")}`,
    );
    return -1;
  }
  const typed = first
    .map((text, position) => ({ text, type: table.columns[position]?.type ?? "text" }))
    .filter(
      ({ text, type }) => (!isTextual(type) || (type === "bytea" && text.startsWith("\\x"))) && presentTexts([text]).length > 0,
    );
  const isRow =
    typed.some(
      ({ text, type }) => isValue(text) || (type !== "boolean" && unlessItFails(() => parseDatum(text, type)) !== undefined),
    ) || kindOf(typed.map(({ text }) => text)) === "boolean";
  if (typed.length > 0) return isRow ? -1 : at;
  return hitsIn(records[at]) > 0
    ? at
    : fail(
        "badFileFormat",
        `cannot tell whether this line is a header or a row; ${useSetting("header", "true or false")}`,
        place,
      );
}

/** Whether the file is better read as a single column, whose values happen to hold the delimiter. */
export function isOneColumn(records: readonly CsvRecord[], table: TableSchema | undefined): boolean {
  if (table && table.columns.length > 1) return false;
  const opening = records.slice(0, 2 * MAX_TITLE_RECORDS).filter((record) => !isBlank(record));
  const start = opening.findIndex(({ fields }) => fields.length > 1);
  if (start === 0 || opening.length === 0) return false;
  if (table || start < 0) return true;
  // The lines of one field are a title if a header follows. After several, it takes rows of its width to be sure.
  const [header, ...rows] = opening.slice(start);
  const isTable =
    rows.some((row) => namesIn(row).some(isValue)) && rows.every(({ fields }) => fields.length === header.fields.length);
  return namesIn(header).some(isValue) || (start > 1 && !isTable);
}

export function layoutOf(
  records: readonly CsvRecord[],
  table: TableSchema | undefined,
  settings: CsvSettings,
  warn: Warn,
): Layout {
  const opening = records.slice(0, 1000).filter((record) => !isBlank(record));
  const headerRecord: CsvRecord | undefined = opening[findHeader(opening, table, settings, warn)];
  if (headerRecord && headerRecord !== opening[0])
    warn(
      `skipped what stands above the header on line ${headerRecord.line}; if that is wrong, ${useSetting("skipLines", "COUNT")} or the delimiter`,
    );
  const body = records.slice(headerRecord ? records.indexOf(headerRecord) + 1 : 0);
  // A trailing delimiter, or a spreadsheet's unused columns, make fields that nothing names or fills.
  const widest = (): number => body.reduce((most, record) => Math.max(most, filledWidth(record)), 0);
  const width = headerRecord
    ? headerRecord.fields.at(-1)?.trim()
      ? headerRecord.fields.length
      : Math.max(filledWidth(headerRecord), Math.min(widest(), headerRecord.fields.length))
    : (table?.columns.length ?? widest());

  const couldBeNulls = (record: CsvRecord): boolean => record.fields.length >= width && isBlank(record);
  const holdsText = ({ fields }: CsvRecord): boolean => width === 1 && fields[0] === "";
  const rows = body.filter((record) => !isBlank(record) || holdsText(record) || (settings.keepBlankRows && couldBeNulls(record)));
  const dropped =
    !settings.keepBlankRows && rows.length < body.length && body.find((record) => couldBeNulls(record) && !holdsText(record));
  if (dropped && !table?.primaryKey && !table?.columns.some(({ notNull }) => notNull))
    warn(`skipped blank rows, the first on line ${dropped.line}; to read them as NULLs, ${useSetting("keepBlankRows", "true")}`);
  for (const record of rows) {
    const { fields, line } = record;
    if (fields.length === width || (fields.length > width && filledWidth(record) <= width)) continue;
    const expected = `${headerRecord ? "the header has" : "others have"} ${width}`;
    const remedy =
      record === rows[0] && fields.length > width ? useSetting("skipLines", "COUNT") : useSetting("delimiter", "CHARACTER");
    fail("badFileFormat", `the row has ${fields.length} fields, but ${expected}; mend it, or ${remedy}`, { line });
  }
  return { header: headerRecord && namesIn(headerRecord).slice(0, width), width, rows };
}
