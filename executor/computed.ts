import type { Datum } from "../algebra/index.js";
import { encode, PlainVector, type Vector } from "../storage/index.js";

/** A vector of values that an operator has worked out. They pass by once, so texts would not repay a dictionary. */
export function vectorOf(values: readonly Datum[]): Vector {
  const isText = typeof values.find((value) => value !== null) === "string";
  return isText ? new PlainVector(values) : encode(values);
}

export function repeated(value: Datum, length: number): Vector {
  return encode([value]).gather(new Int32Array(length));
}
