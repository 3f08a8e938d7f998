// Values on their way to DuckDB and back, where its text for them is not PostgreSQL's.
import type * as DuckDb from "@duckdb/node-api";
import {
  type ArrayDatum,
  arrayOf,
  byteaOf,
  elementType,
  formatDatum,
  hexOf,
  int,
  isMoment,
  type PresentDatum,
  type TypeName,
} from "../../algebra/index.js";
import { unsupported } from "../../support/index.js";

/** The text that DuckDB casts to this value. */
export function toDuckDb(datum: PresentDatum, type: TypeName): string {
  const element = elementType(type);
  if (element) {
    const { items, shape } = datum as ArrayDatum;
    if (shape.length > 1) unsupported("an array of more than one dimension on DuckDB");
    return `[${items.map((item) => (item === null ? "NULL" : `"${toDuckDb(item, element).replace(/["\\]/g, "\\$&")}"`))}]`;
  }
  const text = formatDatum(datum, type);
  if (type === "bytea") return hexOf(text).replace(/../g, "\\x$&");
  // DuckDB would pass over a BC at the end.
  return isMoment(type) ? text.replace(/^(\S+)(.*) BC$/, "$1 (BC)$2") : text;
}

/** PostgreSQL's text for a value. The driver's own shows infinity as a far date, and a moment in this machine's zone. */
export function fromDuckDb(value: DuckDb.DuckDBValue, api: typeof DuckDb): string | null {
  if (value === null) return null;
  if (typeof value !== "object") return Object.is(value, -0) ? "-0" : String(value);
  if (value instanceof api.DuckDBDateValue) return formatDatum(value.isFinite ? value.days : value.days * Infinity, "date");
  if (value instanceof api.DuckDBTimestampValue || value instanceof api.DuckDBTimestampTZValue)
    return formatDatum(value.isFinite ? int.toInt(value.micros) : Number(value.micros) * Infinity, "timestamp");
  if (value instanceof api.DuckDBBlobValue) return byteaOf(value.bytes);
  if (value instanceof api.DuckDBListValue)
    return formatDatum(arrayOf(value.items.map((item) => fromDuckDb(item, api))), "text[]");
  return String(value);
}
