import type { FileMetaData, SchemaElement } from "hyparquet";
import {
  type ColumnSchema,
  type Datum,
  findCast,
  fitColumn,
  type Int,
  int,
  opaqueType,
  type PresentDatum,
  type TableSchema,
  type TypeName,
} from "../algebra/index.js";
import { CascadesError, fail, getOrAdd, messageOf, unsupported } from "../support/index.js";
import { ColumnTable } from "./column-table.js";
import { columnNamesFor, matchHeader, type ReadTable, type Warn } from "./header.js";
import { checkHeap } from "./heap.js";

/** Dates and timestamps stay the counts that the file holds. By default they would become Date objects. */
const PARSERS = {
  dateFromDays: (days: number) => days,
  timestampFromMilliseconds: (millis: bigint) => millis * 1000n,
  timestampFromMicroseconds: (micros: bigint) => micros,
  timestampFromNanoseconds: (nanos: bigint) => nanos / 1000n,
};

function isDecimal({ converted_type, logical_type }: SchemaElement): boolean {
  return converted_type === "DECIMAL" || logical_type?.type === "DECIMAL";
}

const annotationOf = ({ logical_type, converted_type }: SchemaElement): string => logical_type?.type ?? converted_type ?? "";
const scaleOf = ({ scale, logical_type }: SchemaElement): number =>
  scale ?? (logical_type?.type === "DECIMAL" ? logical_type.scale : 0);

/** Undefined for what no column of ours can hold. */
function storedType(element: SchemaElement): TypeName | undefined {
  if (element.num_children || element.repetition_type === "REPEATED") return undefined;
  const annotation = annotationOf(element);
  if (isDecimal(element)) return "numeric";
  if (annotation === "DATE") return "date";
  if (annotation.startsWith("TIMESTAMP") || element.type === "INT96") return "timestamp";
  if (/^(STRING|UTF8|ENUM|UUID)$/.test(annotation)) return "text";
  if (element.type === "BOOLEAN") return "boolean";
  if (element.type === "FLOAT") return "real";
  if (element.type === "DOUBLE") return "double precision";
  const isInteger = element.type?.startsWith("INT") && !annotation.startsWith("TIME");
  const isUnsigned =
    element.converted_type?.startsWith("UINT") || (element.logical_type?.type === "INTEGER" && !element.logical_type.isSigned);
  return !isInteger ? undefined : element.type === "INT32" && !isUnsigned ? "integer" : "bigint";
}

function describeType(element: SchemaElement): string {
  return element.num_children || element.repetition_type === "REPEATED"
    ? `nested ${annotationOf(element) || "STRUCT"}`
    : annotationOf(element) || `${element.type}`;
}

function inferredColumn(element: SchemaElement, name: string): ColumnSchema {
  const type = storedType(element);
  if (!type) return { name, type: opaqueType(describeType(element)), unsupportedType: describeType(element) };
  return type === "numeric" ? { name, type, precision: element.precision, scale: scaleOf(element) } : { name, type };
}

function fromTwosComplement(bytes: Uint8Array): bigint {
  return BigInt.asIntN(
    bytes.length * 8,
    bytes.reduce((value, byte) => (value << 8n) | BigInt(byte), 0n),
  );
}

function decoderFor(element: SchemaElement, column: ColumnSchema): (raw: unknown) => Datum {
  // Some writers do not mark text as text.
  const stored =
    storedType(element) ??
    (element.type === "BYTE_ARRAY" && element.repetition_type !== "REPEATED"
      ? "text"
      : unsupported(`the Parquet type ${describeType(element)}`));
  const convert =
    findCast(stored, { type: column.type }) ??
    fail("datatypeMismatch", `the file has ${stored} values, but the table ${column.type}`);
  const scale = scaleOf(element);
  const utf8 = new TextDecoder();
  const decode = (raw: unknown): PresentDatum => {
    const whole = raw instanceof Uint8Array ? (stored === "numeric" ? fromTwosComplement(raw) : utf8.decode(raw)) : raw;
    const value = typeof whole === "bigint" ? int.toInt(whole) : (whole as PresentDatum);
    if (stored === "bigint" && column.type === "bigint") int.checkRange(value as Int, stored);
    return fitColumn(convert(stored === "numeric" ? { units: value as number, scale } : value), column);
  };
  // Decimals are objects, so equal ones are shared.
  const shared = new Map<unknown, PresentDatum>();
  const shares = column.type === "numeric" && element.type?.startsWith("INT");
  return (raw) =>
    raw === null || raw === undefined ? null : shares ? getOrAdd(shared, int.toInt(BigInt(raw as Int)), decode) : decode(raw);
}

/** Hides that decimals are decimals, since the reader would round them to floats. */
function withRawDecimals(metadata: FileMetaData): FileMetaData {
  const raw = (element: SchemaElement): SchemaElement => ({ ...element, converted_type: undefined, logical_type: undefined });
  return { ...metadata, schema: metadata.schema.map((element) => (isDecimal(element) ? raw(element) : element)) };
}

/** Without a table, the columns and their types come from the file. */
export async function readParquet(file: ArrayBuffer, table: TableSchema | undefined, warn: Warn): Promise<ReadTable> {
  // The reader is slow to load, and many runs do not need it.
  const { parquetMetadata, parquetSchema } = await import("hyparquet");
  try {
    const metadata = parquetMetadata(file);
    const elements = parquetSchema(metadata).children.map(({ element }) => element);
    const header = elements.map(({ name }) => name);
    const columns = table?.columns ?? columnNamesFor(header).map((name, at) => inferredColumn(elements[at], name));
    const positions = table ? matchHeader(header, table, warn) : [...header.keys()];
    const length = Number(metadata.num_rows);
    const data: Datum[][] = [];
    for (const [index, column] of columns.entries()) {
      const element = elements[positions[index]];
      const isUnread = column.unsupportedType !== undefined && !storedType(element);
      if (isUnread) warn(`column "${element.name}" is not read, as its type ${describeType(element)} is not supported`);
      // No query can see these stand-ins. They differ, in case the column is a key.
      data.push(
        isUnread
          ? Array.from({ length: data[0]?.length ?? length }, (_, row) => `${row}`)
          : await readColumn(file, withRawDecimals(metadata), element, column),
      );
      if (data[index].length !== length)
        fail("badFileFormat", `column "${element.name}" has ${data[index].length} values, but the file has ${length} rows`);
      checkHeap();
    }
    return {
      columns,
      data: ColumnTable.of(
        columns.map(({ name }) => name),
        data,
        length,
      ),
    };
  } catch (error) {
    throw error instanceof CascadesError
      ? error
      : new CascadesError("badFileFormat", `cannot read the file as Parquet: ${messageOf(error)}`);
  }
}

async function readColumn(
  file: ArrayBuffer,
  metadata: FileMetaData,
  element: SchemaElement,
  column: ColumnSchema,
): Promise<Datum[]> {
  const [{ parquetRead }, { compressors }] = await Promise.all([import("hyparquet"), import("hyparquet-compressors")]);
  const chunks: { rowStart: number; columnData: Iterable<unknown> }[] = [];
  await parquetRead({
    file,
    metadata,
    compressors,
    parsers: PARSERS,
    utf8: false,
    columns: [element.name],
    onChunk: (chunk) => chunks.push(chunk),
  });
  const values: Datum[] = [];
  try {
    const decode = decoderFor(element, column);
    for (const { columnData } of chunks.sort((a, b) => a.rowStart - b.rowStart))
      for (const raw of columnData) values.push(decode(raw));
  } catch (error) {
    if (!(error instanceof CascadesError)) throw error;
    fail(error.condition, `${error.reason} in column "${column.name}", row ${values.length + 1}`);
  }
  return values;
}
