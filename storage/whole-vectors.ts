// What loading and checking do with a whole column, whatever its encoding.
import type { Datum } from "../algebra/index.js";
import { sum } from "../support/index.js";
import { decoded } from "./deferred-vector.js";
import { claimHeap, VALUE_BYTES } from "./heap.js";
import {
  concatVectors,
  DecimalVector,
  DictionaryVector,
  encode,
  type Numbers,
  NumberVector,
  PlainVector,
  TRUTHS,
  totalLength,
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
  const dictionaries = new Set(vectors.flatMap((vector) => (vector instanceof DictionaryVector ? [vector.dictionary] : [])));
  if (dictionaries.size > 1) claimHeap(VALUE_BYTES * totalLength([...dictionaries]));
  return concatVectors(vectors);
}

/** The form in which to keep a column: texts that repeat in a dictionary, and the codes of a small one in a byte each. */
export function compacted(vector: Vector): Vector {
  const encoded = vector instanceof PlainVector ? encode(vector.values) : vector;
  if (!(encoded instanceof DictionaryVector)) return encoded;
  const { codes, dictionary } = encoded;
  // The executor works on booleans as they are, in 32 bits.
  const fitsBytes = dictionary.length <= 2 ** 8 && dictionary !== TRUTHS;
  return fitsBytes ? new DictionaryVector(new Uint8Array(codes), dictionary) : encoded;
}

/** -1 if there is none. */
export function firstNullIn(vector: Vector): number {
  if (!vector.hasNulls()) return -1;
  let row = 0;
  while (vector.at(row) !== null) row++;
  return row;
}

/** Without NULLs. If there is nothing else, the least is above the greatest. */
export function rangeOf(numbers: Numbers): { least: number; greatest: number } {
  let least = Infinity;
  let greatest = -Infinity;
  for (let row = 0; row < numbers.length; row++) {
    if (numbers[row] < least) least = numbers[row];
    if (numbers[row] > greatest) greatest = numbers[row];
  }
  return { least, greatest };
}

/** So many places in an array are still worth it for each row. */
const MAX_SPAN_PER_ROW = 8;

export interface DenseRange {
  readonly least: number;
  /** How many integers the range has. */
  readonly span: number;
}

/** Defined for integers that lie so close together that each can have its own place in an array, with no hashing or comparing. */
export function denseRangeOf(numbers: Numbers): DenseRange | undefined {
  const { least, greatest } = rangeOf(numbers);
  const span = greatest - least + 1;
  if (!(span > 0 && span <= MAX_SPAN_PER_ROW * numbers.length)) return undefined;
  if (numbers instanceof Float64Array)
    for (let row = 0; row < numbers.length; row++)
      if (!Number.isSafeInteger(numbers[row]) && !Number.isNaN(numbers[row])) return undefined;
  return { least, span };
}

/** Whether the keys are made of numbers, and each row's is greater than that of the row before. */
export function ascends(keys: readonly Vector[]): boolean {
  const columns = keys.map(numbersOf);
  if (!columns.every((numbers) => numbers !== undefined)) return false;
  for (let row = 1; row < columns[0].length; row++) {
    let at = 0;
    while (at < columns.length - 1 && columns[at][row - 1] === columns[at][row]) at++;
    if (!(columns[at][row - 1] < columns[at][row])) return false;
  }
  return true;
}
