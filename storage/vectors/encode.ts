// Choosing an encoding for some values.
import type { Datum } from "../../algebra/index.js";
import { isInt32, narrowed } from "./numbers.js";
import {
  DecimalVector,
  DictionaryVector,
  FALSE_CODE,
  NULL_CODE,
  NumberVector,
  PlainVector,
  TRUE_CODE,
  TRUTHS,
  type Vector,
} from "./vector.js";

/** Beyond this, looking texts up takes more time than their codes save. */
const MAX_DICTIONARY_ENTRIES = 2 ** 16;

/** Gives each distinct value a code, in order of arrival. */
export class DictionaryBuilder {
  readonly dictionary: Datum[] = [null];
  private readonly codes = new Map<Datum, number>([[null, NULL_CODE]]);

  /** Not for floats, since a `Map` takes -0 for 0. */
  codeOf(value: Datum): number {
    let code = this.codes.get(value);
    if (code === undefined) {
      code = this.dictionary.push(value) - 1;
      this.codes.set(value, code);
    }
    return code;
  }
}

function asIntegers(values: readonly Datum[]): Vector | undefined {
  const integers = new Int32Array(values.length);
  for (let row = 0; row < values.length; row++) {
    const value = values[row];
    if (typeof value !== "number" || !isInt32(value)) return undefined;
    integers[row] = value;
  }
  return new NumberVector(integers);
}

function asFloats(values: readonly Datum[]): Vector | undefined {
  const numbers = new Float64Array(values.length);
  for (let row = 0; row < values.length; row++) {
    const value = values[row];
    if (value === null) numbers[row] = Number.NaN;
    else if (typeof value === "number" && !Number.isNaN(value)) numbers[row] = value;
    else return undefined;
  }
  return new NumberVector(numbers);
}

function asDecimals(values: readonly Datum[], scale: number): Vector | undefined {
  const units = new Float64Array(values.length);
  for (let row = 0; row < values.length; row++) {
    const value = values[row];
    if (value === null) units[row] = Number.NaN;
    else if (typeof value === "object" && value.scale === scale && typeof value.units === "number") units[row] = value.units;
    else return undefined;
  }
  return new DecimalVector(narrowed(units), scale);
}

function asTruths(values: readonly Datum[]): Vector {
  const codes = new Int32Array(values.length);
  for (let row = 0; row < values.length; row++) if (values[row] !== null) codes[row] = values[row] ? TRUE_CODE : FALSE_CODE;
  return new DictionaryVector(codes, TRUTHS);
}

/** Only if a text occurs twice on average. */
function asRepeatedTexts(values: readonly Datum[]): Vector | undefined {
  const mostEntries = Math.min(values.length / 2, MAX_DICTIONARY_ENTRIES);
  const builder = new DictionaryBuilder();
  const codes = new Int32Array(values.length);
  for (let row = 0; row < values.length; row++) {
    codes[row] = builder.codeOf(values[row]);
    if (codes[row] > mostEntries) return undefined;
  }
  return new DictionaryVector(codes, builder.dictionary);
}

function compactly(values: readonly Datum[]): Vector | undefined {
  const first = values.find((value) => value !== null) ?? null;
  if (first === null || typeof first === "boolean") return asTruths(values);
  if (typeof first === "number") return asIntegers(values) ?? asFloats(values);
  if (typeof first === "string") return asRepeatedTexts(values);
  // An interval or an array has more to it than units and a scale.
  const isDecimal = typeof first === "object" && Object.keys(first).length === 2;
  return isDecimal ? asDecimals(values, first.scale) : undefined;
}

/** Values of one type, in the most compact encoding that holds them exactly. The vector may keep the array, so do not change that. */
export function encode(values: readonly Datum[]): Vector {
  return compactly(values) ?? new PlainVector(values);
}
