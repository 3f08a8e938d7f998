// COPY FROM stdin, in the text format that pg_dump writes.
import type { CopyStmt } from "libpg-query";
import { type ColumnSchema, type Datum, fitColumn, parseDatum, type TableSchema } from "../algebra/index.js";
import { CascadesError, fail, unsupported } from "../support/index.js";
import { bodyOf, expect, names } from "./ast.js";
import type { IsDefault } from "./insert.js";
import type { CopyData } from "./psql.js";
import { checkDistinctNames, findColumn } from "./schema.js";

export interface Copy {
  readonly kind: "copy";
  readonly table: TableSchema;
  readonly isDefault: IsDefault;
  /** Each has all the table's columns in their order, with NULL where a default belongs. */
  readonly rows: Iterable<Datum[]>;
}

const CONTROLS: Record<string, string> = { b: "\b", f: "\f", n: "\n", r: "\r", t: "\t", v: "\v" };

/** Octal and hexadecimal escapes are bytes, of which several may make one character. */
function fromBytes(escapes: string): string {
  const codes = escapes.split("\\").slice(1);
  const bytes = Uint8Array.from(codes, (code) =>
    code[0] === "x" ? Number.parseInt(code.slice(1), 16) : Number.parseInt(code, 8),
  );
  try {
    if (!bytes.includes(0)) return new TextDecoder("utf-8", { fatal: true, ignoreBOM: true }).decode(bytes);
  } catch {
    // It is reported below.
  }
  return fail("badFileFormat", `the bytes ${escapes} are not valid in UTF-8 text`);
}

function unescaped(field: string): string {
  if (!field.includes("\\")) return field;
  return field.replace(/((?:\\(?:[0-7]{1,3}|x[\da-fA-F]{1,2}))+)|\\([\s\S])/g, (_, bytes?: string, other = "") =>
    bytes ? fromBytes(bytes) : (CONTROLS[other] ?? other),
  );
}

function endsInEscape(text: string): boolean {
  let at = text.length;
  while (text[at - 1] === "\\") at--;
  return (text.length - at) % 2 === 1;
}

/** A backslash takes the meaning from a delimiter. */
function fieldsOf(line: string, delimiter: string): string[] {
  const parts = line.split(delimiter);
  if (!line.includes(`\\${delimiter}`)) return parts;
  const fields: string[] = [];
  for (const part of parts) fields.push(endsInEscape(fields.at(-1) ?? "") ? fields.pop() + delimiter + part : part);
  return fields;
}

function bindOptions({ options = [] }: CopyStmt): { delimiter: string; nullText: string } {
  const format = { delimiter: "\t", nullText: "\\N" };
  for (const option of options) {
    const { defname = "", arg } = expect(option, "DefElem");
    const value = bodyOf(arg, "String")?.sval ?? "";
    if (defname === "delimiter") format.delimiter = value;
    else if (defname === "null") format.nullText = value;
    else if (defname !== "freeze" && !(defname === "format" && value === "text"))
      unsupported(`COPY with ${`${defname.toUpperCase()} ${value}`.trim()}`);
  }
  return format.delimiter.length === 1 ? format : fail("invalidParameterValue", "the delimiter of COPY must be one character");
}

export function bindCopy(node: CopyStmt, table: TableSchema, { text, firstLine }: CopyData): Copy {
  if (node.whereClause) unsupported("COPY with WHERE");
  const { delimiter, nullText } = bindOptions(node);
  checkDistinctNames(names(node.attlist));
  const given = node.attlist
    ? names(node.attlist).map((name) => findColumn(table, name))
    : table.columns.filter(({ generated }) => !generated);
  for (const { name, generated } of given)
    if (generated) fail("invalidColumnReference", `column "${name}" is generated, and takes no value`);
  const positions = table.columns.map((column) => given.indexOf(column));

  function* rows(): Iterable<Datum[]> {
    for (let [from, line] = [0, firstLine]; from < text.length; line++) {
      const place = { line };
      let end = text.indexOf("\n", from);
      // A backslash takes the meaning from the end of a line too.
      for (; text[end - 1] === "\\" && end + 1 < text.length && endsInEscape(text.slice(from, end)); line++)
        end = text.indexOf("\n", end + 1);
      const record = text.slice(from, text[end - 1] === "\r" ? end - 1 : end);
      const fields = given.length === 0 && record === "" ? [] : fieldsOf(record, delimiter);
      if (fields.length !== given.length)
        fail("badFileFormat", `COPY into "${table.name}" needs ${given.length} values, but the line has ${fields.length}`, place);
      yield table.columns.map((column, index) =>
        positions[index] < 0 ? null : read(fields[positions[index]], column, place.line),
      );
      from = end + 1;
    }
  }
  function read(field: string, column: ColumnSchema, line: number): Datum {
    try {
      return field === nullText ? null : fitColumn(parseDatum(unescaped(field), column.type), column);
    } catch (error) {
      if (!(error instanceof CascadesError)) throw error;
      return fail(error.condition, `${error.reason}, in column "${column.name}" of "${table.name}"`, { line });
    }
  }
  return { kind: "copy", table, isDefault: (column) => positions[column] < 0, rows: rows() };
}
