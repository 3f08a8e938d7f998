// From what Spark finds in a file to a table's column, with the values that our own readers would give.
import { type DeclaredType, elementType, enumOf, isFloat, isInteger, isMoment, isNumber, isOpaque } from "../../algebra/index.js";
import { quoteText, sparkExpressions } from "./expressions.js";
import type { Field } from "./parquet.js";

/** Starts the message of an error that is a refusal of ours, though Spark raises it. */
export const REFUSAL = "Spark cannot read ";

const storedType = (column: DeclaredType): string => (!enumOf(column.type) && sparkExpressions.typeName(column)) || "string";

/** It fails only the queries that use it. */
export const refusedColumn = (column: DeclaredType, what: string): string =>
  `CAST(raise_error(${quoteText(REFUSAL + what)}) AS ${storedType(column)})`;

/** A column of a type that Spark lacks is read by no exported plan. */
export const isExportable = (column: DeclaredType): boolean => sparkExpressions.typeName(column) !== undefined;

/** From PostgreSQL's own text for a value, or from an array of those. */
export function fromOwnText(sql: string, column: DeclaredType): string {
  const element = elementType(column.type);
  if (element) return `transform(${sql}, item -> ${fromOwnText("item", { ...column, type: element })})`;
  if (column.type === "bytea") return `unhex(substring(${sql}, 3))`;
  return column.padded ? `rtrim(${sql})` : `CAST(${sql} AS ${storedType(column)})`;
}

const CLOCK = String.raw`\d\d:\d\d(:\d\d(\.\d{1,6}0*)?)?`;
const MOMENT = String.raw`\d{4}-\d\d-\d\d([ T]${CLOCK}(Z|[+-]\d\d(:\d\d)?)?)?`;

/** The spellings that Spark takes as we do. It would drop a BC or a seventh digit, and would compare the rest as they are written. */
const SAFE_SPELLINGS: Partial<Record<string, string>> = {
  date: MOMENT,
  timestamp: MOMENT,
  timestamptz: MOMENT,
  time: String.raw`\d\d:\d\d:\d\d(\.\d{0,5}[1-9])?`,
  uuid: String.raw`\p{XDigit}{8}(-\p{XDigit}{4}){3}-\p{XDigit}{12}`,
  bytea: String.raw`\\x(\p{XDigit}{2})*`,
};

function fromAnyText(sql: string, column: DeclaredType, where: string): string {
  const spelling = SAFE_SPELLINGS[column.type];
  const value = fromOwnText(column.type === "uuid" ? `lower(${sql})` : sql, column);
  if (!spelling) return value;
  const refusal = refusedColumn(column, `a ${column.type} as it is spelled in ${where}`);
  return `CASE WHEN ${sql} NOT RLIKE ${quoteText(`^${spelling}\\z`)} THEN ${refusal} ELSE ${value} END`;
}

/** PostgreSQL rounds the fraction of a second as a float, with ties to even. */
function fromNanoseconds(sql: string): string {
  const fraction = `pmod(${sql}, 1000000000)`;
  return `timestamp_micros((${sql} - ${fraction}) div 1000 + CAST(rint(${fraction} / 1e9 * 1e6) AS bigint))`;
}

/** Undefined if Spark's conversion might not be ours. `where` names the column in a message. */
export function fromField(
  sql: string,
  { type: from, fineForm }: Omit<Field, "name">,
  column: DeclaredType,
  where: string,
): string | undefined {
  if (!from) return undefined;
  const [to, fromElement, toElement] = [column.type, elementType(from), elementType(column.type)];
  if (fromElement || toElement) {
    const item = fromElement && toElement && fromField("item", { type: fromElement }, { ...column, type: toElement }, where);
    return item && `transform(${sql}, item -> ${item})`;
  }
  if (column.precision !== undefined && to !== "numeric" && column.precision < 6) return undefined;
  if (from === "text") return fromAnyText(sql, column, where);
  if (from === "bytea")
    return to === "bytea" ? sql : to === "text" || isOpaque(to) ? fromOwnText(`CAST(${sql} AS string)`, column) : undefined;
  // Spark cuts a fraction off where we round it.
  const isSafe =
    isNumber(from) && isNumber(to)
      ? isInteger(from) || isFloat(to) || from === to
      : from === to || (isMoment(from) && isMoment(to));
  return isSafe ? `CAST(${fineForm === "nanoseconds" ? fromNanoseconds(sql) : sql} AS ${storedType(column)})` : undefined;
}
