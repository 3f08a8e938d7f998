// What the values of a plain Parquet column mean.
import type { SchemaElement } from "hyparquet";
import {
  byteaOf,
  type DeclaredType,
  formatDatum,
  hexOf,
  type Int,
  int,
  isOpaque,
  opaqueType,
  type PresentDatum,
  parseDatum,
  type TypeName,
} from "../../algebra/index.js";
import { sharing } from "../conversion.js";

export interface Leaf extends DeclaredType {
  /** From the value as the file holds it: a number, a bigint, a boolean or bytes. */
  decode(raw: unknown): PresentDatum;
  /** Set where `decode` has little to do: the file's number is the value or a decimal's units, or its bytes are the text. */
  readonly storedAs?: "number" | "text";
}

export const JSON_TYPE = opaqueType("json");
const UTF8 = new TextDecoder("utf-8", { ignoreBOM: true });
export const REPLACEMENT = "\uFFFD";
export const INFINITE_DATE = 2 ** 31 - 1;
const JULIAN_DAY_OF_1970 = 2440588n;
const NANOS_PER_DAY = 86_400_000_000_000n;

export const annotationOf = ({ logical_type, converted_type }: SchemaElement): string =>
  logical_type?.type ?? converted_type ?? "";

export function unitOf({ logical_type, converted_type }: SchemaElement): string | undefined {
  return logical_type && "unit" in logical_type ? logical_type.unit : converted_type?.split("_")[1];
}

/** PostgreSQL rounds the fraction of a second as a float, with ties to even. */
function nanosToMicros(nanos: bigint): Int {
  const fraction = ((nanos % 1_000_000_000n) + 1_000_000_000n) % 1_000_000_000n;
  return int.add(int.toInt((nanos - fraction) / 1000n), int.roundHalfEven((Number(fraction) / 1e9) * 1e6));
}

function microsIn(unit: string | undefined): (count: Int) => Int {
  if (unit === "NANOS") return (count) => nanosToMicros(BigInt(count));
  return (count) => int.multiply(int.toInt(BigInt(count)), unit === "MILLIS" ? 1000 : 1);
}

/** DuckDB writes infinity as the largest count. */
function orInfinite(largest: Int, decode: (count: Int) => Int): (count: Int) => Int {
  const smallest = -largest;
  return (count) => (count === largest ? Infinity : count === smallest ? -Infinity : decode(count));
}

function fromTwosComplement(bytes: Uint8Array): bigint {
  return BigInt.asIntN(
    bytes.length * 8,
    bytes.reduce((value, byte) => (value << 8n) | BigInt(byte), 0n),
  );
}

function decimalLeaf(element: SchemaElement): Leaf {
  const { precision, scale = 0 } = element.logical_type?.type === "DECIMAL" ? element.logical_type : element;
  const decimalOf = sharing((units: Int) => ({ units, scale }));
  const decode = (raw: Int | Uint8Array): PresentDatum =>
    decimalOf(typeof raw === "number" ? raw : int.toInt(typeof raw === "bigint" ? raw : fromTwosComplement(raw)));
  return { type: "numeric", precision, scale, decode, storedAs: "number" };
}

function integerLeaf({ type, converted_type, logical_type }: SchemaElement): Leaf {
  const isUnsigned = converted_type?.startsWith("UINT") || (logical_type?.type === "INTEGER" && !logical_type.isSigned);
  if (type === "INT32")
    return isUnsigned
      ? { type: "bigint", decode: (raw: number) => raw >>> 0 }
      : { type: "integer", decode: Number, storedAs: "number" };
  if (!isUnsigned) return { type: "bigint", decode: int.toInt, storedAs: "number" };
  return {
    type: "numeric",
    precision: 20,
    scale: 0,
    decode: (raw: bigint) => ({ units: int.toInt(BigInt.asUintN(64, raw)), scale: 0 }),
  };
}

function intervalOf({ buffer, byteOffset }: Uint8Array): PresentDatum {
  const [months, days, millis] = [0, 4, 8].map((at) => new DataView(buffer, byteOffset).getUint32(at, true));
  return parseDatum(`${months} months ${days} days ${millis} milliseconds`, "interval");
}

function halfFloatOf([low, high]: Uint8Array): number {
  const [sign, exponent, fraction] = [high & 0x80 ? -1 : 1, (high >> 2) & 0x1f, (((high & 3) << 8) | low) / 1024];
  if (exponent === 0x1f) return fraction ? Number.NaN : sign * Infinity;
  return sign * (exponent === 0 ? fraction * 2 ** -14 : (1 + fraction) * 2 ** (exponent - 15));
}

/** Undefined if the bytes are not UTF-8. */
function validText(bytes: Uint8Array): string | undefined {
  const text = UTF8.decode(bytes);
  if (!text.includes(REPLACEMENT)) return text;
  const again = new TextEncoder().encode(text);
  return again.length === bytes.length && again.every((byte, at) => byte === bytes[at]) ? text : undefined;
}

function textLeaf(type: TypeName, onBadText: () => void): Leaf {
  const patched = (raw: Uint8Array): string => {
    onBadText();
    return UTF8.decode(raw);
  };
  return { type, decode: (raw: Uint8Array) => validText(raw) ?? patched(raw), storedAs: "text" };
}

const uuidOf = (raw: Uint8Array): PresentDatum => parseDatum(hexOf(byteaOf(raw)), "uuid");

/** Some writers do not mark what their bytes are, and then the declared type tells. */
function unmarkedLeaf(declared: TypeName, onBadText: () => void): Leaf {
  if (declared === "bytea") return { type: "bytea", decode: byteaOf };
  if (isOpaque(declared))
    return { type: "text", decode: (raw: Uint8Array) => validText(raw) ?? formatDatum(byteaOf(raw), "bytea") };
  if (declared !== "uuid") return textLeaf("text", onBadText);
  return {
    type: "text",
    decode: (raw: Uint8Array) => (raw.length === 16 ? formatDatum(uuidOf(raw), "uuid") : UTF8.decode(raw)),
  };
}

/** `onBadText` hears of each text that is not UTF-8. */
export function leafOf(element: SchemaElement, declared?: TypeName, onBadText = (): void => {}): Leaf {
  switch (annotationOf(element).replace(/_(MILLIS|MICROS)$/, "")) {
    case "DECIMAL":
      return decimalLeaf(element);
    case "DATE":
      return { type: "date", decode: orInfinite(INFINITE_DATE, Number), storedAs: "number" };
    case "TIME":
      return { type: "time", decode: microsIn(unitOf(element)) };
    case "TIMESTAMP":
      return {
        type: "timestamp",
        decode: orInfinite(2n ** 63n - 1n, microsIn(unitOf(element))),
        storedAs: unitOf(element) === "MICROS" ? "number" : undefined,
      };
    case "INTERVAL":
      return { type: "interval", decode: intervalOf };
    case "STRING":
    case "UTF8":
    case "ENUM":
      return textLeaf("text", onBadText);
    case "JSON":
      return textLeaf(JSON_TYPE, onBadText);
    case "UUID":
      // Text by default, as in a CSV file, so that the two can be joined.
      return declared && declared !== "text"
        ? { type: "uuid", decode: uuidOf }
        : { type: "text", decode: (raw: Uint8Array) => formatDatum(uuidOf(raw), "uuid") };
    case "FLOAT16":
      return { type: "real", decode: halfFloatOf };
  }
  switch (element.type) {
    case "BOOLEAN":
      return { type: "boolean", decode: Boolean };
    case "FLOAT":
      return { type: "real", decode: Number, storedAs: "number" };
    case "DOUBLE":
      return { type: "double precision", decode: Number, storedAs: "number" };
    case "INT32":
    case "INT64":
      return integerLeaf(element);
    case "INT96":
      return {
        type: "timestamp",
        decode: (raw: bigint) => nanosToMicros(((raw >> 64n) - JULIAN_DAY_OF_1970) * NANOS_PER_DAY + BigInt.asUintN(64, raw)),
      };
  }
  return unmarkedLeaf(declared && !annotationOf(element) ? declared : "bytea", onBadText);
}
