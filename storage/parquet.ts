import { type FileMetaData, parquetMetadata, parquetRead, type SchemaElement } from "hyparquet";
import { compressors } from "hyparquet-compressors";
import {
  CascadesError,
  type ColumnSchema,
  type Datum,
  fail,
  findCast,
  fitColumn,
  getOrAdd,
  type Int,
  int,
  messageOf,
  type PresentDatum,
  type TableSchema,
  type TypeName,
  unsupported,
} from "../algebra/index.js";
import { ColumnTable } from "./column-table.js";
import { matchHeader, type Warn } from "./header.js";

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

function storedType(element: SchemaElement): TypeName {
  const annotation = element.logical_type?.type ?? element.converted_type ?? "";
  if (isDecimal(element)) return "numeric";
  if (annotation === "DATE") return "date";
  if (annotation.startsWith("TIMESTAMP") || element.type === "INT96") return "timestamp";
  if (annotation === "UUID" || element.type === "BYTE_ARRAY") return "text";
  if (element.type === "BOOLEAN") return "boolean";
  if (element.type === "FLOAT") return "real";
  if (element.type === "DOUBLE") return "double precision";
  const isInteger = element.type?.startsWith("INT") && !annotation.startsWith("TIME");
  return isInteger ? "bigint" : unsupported(`the Parquet type ${annotation || element.type} of column "${element.name}"`);
}

function fromTwosComplement(bytes: Uint8Array): bigint {
  return BigInt.asIntN(
    bytes.length * 8,
    bytes.reduce((value, byte) => (value << 8n) | BigInt(byte), 0n),
  );
}

function decoderFor(element: SchemaElement, column: ColumnSchema): (raw: unknown) => Datum {
  const stored = storedType(element);
  const convert =
    findCast(stored, { type: column.type }) ??
    fail("datatypeMismatch", `the file has ${stored} values, but the table ${column.type}`);
  const scale = element.scale ?? (element.logical_type?.type === "DECIMAL" ? element.logical_type.scale : 0);
  const utf8 = new TextDecoder();
  const decode = (raw: unknown): PresentDatum => {
    const whole = raw instanceof Uint8Array ? (stored === "numeric" ? fromTwosComplement(raw) : utf8.decode(raw)) : raw;
    const value = typeof whole === "bigint" ? int.toInt(whole) : (whole as PresentDatum);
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

export async function readParquet(file: ArrayBuffer, table: TableSchema, warn: Warn): Promise<ColumnTable> {
  try {
    const metadata = parquetMetadata(file);
    const elements = metadata.schema.slice(1);
    if (elements.some((element) => element.num_children)) unsupported("a Parquet file with nested columns");
    const positions = matchHeader(
      elements.map(({ name }) => name),
      table,
      warn,
    );
    const length = Number(metadata.num_rows);
    const columns: Datum[][] = [];
    for (const [index, column] of table.columns.entries()) {
      columns.push(await readColumn(file, withRawDecimals(metadata), elements[positions[index]], column));
    }
    return ColumnTable.of(
      table.columns.map(({ name }) => name),
      columns,
      length,
    );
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
