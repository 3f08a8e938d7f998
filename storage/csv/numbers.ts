// The type of a column of numbers that no schema declares. It is one that rounds none of them.
import { type ColumnSchema, type DeclaredType, decimal } from "../../algebra/index.js";
import { unlessItFails } from "../../support/index.js";
import type { Warn } from "../header.js";
import { claimHeap } from "../heap.js";
import { FIELD_BYTES, type RawColumn, type Texts } from "./columns.js";

const MAX_DIGITS = 38;
/** A float holds any number of so many digits. */
const FLOAT_DIGITS = 15;
/** An address, a phone number or a list can look like a whole number with its thousands grouped. */
const COULD_BE_CODE = /^\s*\d{3}([ .,]\d{3}){2,}\s*$/;

function exactTypeOf(numbers: Texts): DeclaredType {
  let [digits, scale, largest] = [0, 0, 0];
  for (const text of numbers) {
    const [whole, fraction = ""] = text?.replace(/^[+-]/, "").split(".") ?? [""];
    [digits, scale, largest] = [
      Math.max(digits, whole.length),
      Math.max(scale, fraction.length),
      Math.max(largest, Number(whole)),
    ];
  }
  if (scale === 0 && largest < 2 ** 63) return { type: largest < 2 ** 31 ? "integer" : "bigint" };
  return digits + scale <= MAX_DIGITS ? { type: "numeric", precision: MAX_DIGITS, scale } : { type: "numeric" };
}

const significantDigits = (text: string): string => text.replace(/e.*|\D/gi, "").replace(/^0+|0+$/g, "");

/** Whether the nearest float has other digits than those written. */
function isRoundedAsFloat(text: string | null): boolean {
  if (text === null || (text.length <= FLOAT_DIGITS && !/e.?\d{3}/i.test(text))) return false;
  const [digits, float] = [significantDigits(text), Number(text)];
  return (
    digits !== "" && ![String(float), float.toPrecision(Math.min(digits.length, 100))].map(significantDigits).includes(digits)
  );
}

/** Undefined for NaN, infinity and what else `numeric` cannot hold. */
function withoutExponent(text: string | null): string | null | undefined {
  if (text === null || !/[a-z]/i.test(text)) return text;
  const value = unlessItFails(() => decimal.parse(text));
  if (value) claimHeap(FIELD_BYTES + Math.abs(Number(text.replace(/.*e/i, ""))) * 2);
  return value && decimal.format(decimal.trim(value));
}

/** Exponents make a column one of floats, unless that would round a value, or they only shorten numbers like the others. */
function exactSpelling(texts: Texts, isRounded: boolean): Texts | undefined {
  const plain = texts.filter((text) => text !== null && !/[a-z]/i.test(text));
  if (!isRounded && plain.length === 0) return undefined;
  const exact = texts.map(withoutExponent);
  if (!exact.every((text) => text !== undefined)) return undefined;
  const [all, others] = [exactTypeOf(exact), exactTypeOf(plain)];
  return isRounded || (all.scale === others.scale && (all.type === "numeric") === (others.type === "numeric"))
    ? exact
    : undefined;
}

/** `spelled` is the column in SQL's spelling. */
export function numberColumn(
  { name, type, fields, places }: RawColumn,
  spelled: Texts,
  warn: Warn,
): { column: ColumnSchema; texts: Texts } {
  claimHeap(FIELD_BYTES * fields.length);
  const cell = (row: number): string => `"${fields[row]}" in column "${name}", ${places.describe(row)},`;
  const rounded = type === "numeric" ? -1 : spelled.findIndex(isRoundedAsFloat);
  const texts = type === "numeric" ? spelled : exactSpelling(spelled, rounded >= 0);
  if (!texts) {
    if (rounded >= 0) warn(`${cell(rounded)} is rounded, as other values there fit only double precision`);
    return { column: { name, type }, texts: spelled };
  }
  const code = fields.findIndex((field) => COULD_BE_CODE.test(field ?? ""));
  if (code >= 0) warn(`${cell(code)} is read as ${texts[code]}; to keep it as text, declare it in schema.sql`);
  return { column: { name, ...exactTypeOf(texts) }, texts };
}
