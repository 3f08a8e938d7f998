// The fields of a Parquet file, as Spark can read them. Left to find them itself, it fails on a file with one that it lacks.
import type { SchemaElement, SchemaTree } from "hyparquet";
import { arrayType, type TypeName } from "../../algebra/index.js";

/** A column as Spark gets it from a file. */
export interface Field {
  readonly name: string;
  /** The kind of its values. Undefined if Spark cannot read them. */
  readonly type?: TypeName;
  readonly sparkType?: string;
  /** How a timestamp is held, if it can be finer than Spark's microseconds. */
  readonly fineForm?: "nanoseconds" | "INT96";
}

type Reading = Omit<Field, "name">;

const as = (type: TypeName, sparkType: string = type): Reading => ({ type, sparkType });

const UNMARKED: Partial<Record<string, Reading>> = {
  BOOLEAN: as("boolean"),
  INT32: as("integer"),
  INT64: as("bigint"),
  INT96: { ...as("timestamp", "timestamp_ltz"), fineForm: "INT96" },
  FLOAT: as("real", "float"),
  DOUBLE: as("double precision", "double"),
  BYTE_ARRAY: as("bytea", "binary"),
  FIXED_LEN_BYTE_ARRAY: as("bytea", "binary"),
};

function readingOf(element: SchemaElement): Reading {
  const { type = "", logical_type: logical, converted_type: converted = "" } = element;
  const mark = logical?.type ?? converted;
  if (mark === "DECIMAL") {
    const { precision = 0, scale = 0 } = logical?.type === "DECIMAL" ? logical : element;
    return precision <= 38 ? as("numeric", `decimal(${precision}, ${scale})`) : {};
  }
  if (logical?.type === "TIMESTAMP" && logical.unit === "NANOS") return { ...as("timestamp", "bigint"), fineForm: "nanoseconds" };
  if (mark.startsWith("TIMESTAMP"))
    return as("timestamp", logical?.type === "TIMESTAMP" && !logical.isAdjustedToUTC ? "timestamp_ntz" : "timestamp_ltz");
  if (mark === "DATE") return as("date");
  if (/^(STRING|UTF8|ENUM|JSON)$/.test(mark)) return as("text", "string");
  const unsignedBits = logical?.type === "INTEGER" ? !logical.isSigned && logical.bitWidth : Number(converted.split("UINT_")[1]);
  if (unsignedBits === 64) return as("numeric", "decimal(20, 0)");
  if (unsignedBits === 32) return as("bigint");
  return (/^(U?INT|$)/.test(mark) && UNMARKED[type]) || {};
}

/** Of nested fields, only a list of plain values in the standard three levels. */
function fieldOf({ element, children }: SchemaTree): Field {
  const { name } = element;
  if (children.length === 0) return { name, ...(element.repetition_type !== "REPEATED" && readingOf(element)) };
  const [item, other] = children[0].children;
  const isList = (element.logical_type?.type ?? element.converted_type) === "LIST" && item?.children.length === 0 && !other;
  const { type, sparkType, fineForm } =
    isList && !/^array$|_tuple$/.test(children[0].element.name) ? fieldOf(item) : ({} as Reading);
  return type && !fineForm ? { name, type: arrayType(type), sparkType: `array<${sparkType}>` } : { name };
}

/** Reads only the footer. */
export async function parquetFields(file: string): Promise<Field[]> {
  const { asyncBufferFromFile, parquetMetadataAsync, parquetSchema } = await import("hyparquet");
  return parquetSchema(await parquetMetadataAsync(await asyncBufferFromFile(file))).children.map(fieldOf);
}
