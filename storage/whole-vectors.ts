// What loading and checking do with a whole column, whatever its encoding.
import type { Datum } from "../algebra/index.js";
import { sum } from "../support/index.js";
import { DeferredVector, decoded } from "./deferred-vector.js";
import { claimHeap, VALUE_BYTES } from "./heap.js";
import {
  concatVectors,
  DecimalVector,
  DictionaryVector,
  NULL_CODE,
  type Numbers,
  NumberVector,
  PlainVector,
  type Vector,
} from "./vectors/index.js";

/** For numbers and decimals, a number for each row that sorts as the values do. NaN is NULL. */
export function numbersOf(vector: Vector): Numbers | undefined {
  if (vector instanceof NumberVector) return vector.numbers;
  return vector instanceof DecimalVector ? vector.units : undefined;
}

const bytesAsArray = (vector: Vector): number => vector.length * (vector instanceof DecimalVector ? VALUE_BYTES : 8);

/** Like `toArray`, but it first makes sure that the heap has room. */
export function valuesOf(vector: Vector): readonly Datum[] {
  if (!(decoded(vector) instanceof PlainVector)) claimHeap(bytesAsArray(vector));
  return vector.toArray();
}

/** Like `concatVectors`, but it first makes sure that the heap has room. */
export function joined(vectors: readonly Vector[]): Vector {
  const isTyped = (vector: Vector): boolean => !(vector instanceof PlainVector) && vector.constructor === vectors[0].constructor;
  // Vectors of different encodings are joined value by value.
  if (vectors.length > 1 && !vectors.every(isTyped)) claimHeap(sum(vectors.map(bytesAsArray)));
  return concatVectors(vectors);
}

/** -1 if there is none. */
export function firstNullIn(vector: Vector): number {
  if (vector instanceof DeferredVector && !vector.survey.hasNull) return -1;
  if (vector instanceof DictionaryVector) return vector.codes.indexOf(NULL_CODE);
  const numbers = numbersOf(vector);
  if (!numbers) return vector.toArray().indexOf(null);
  // `includes` is fast, and finds NaN, which `indexOf` does not.
  return numbers.includes(Number.NaN) ? numbers.findIndex(Number.isNaN) : -1;
}
