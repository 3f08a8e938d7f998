import type { Datum } from "../../algebra/index.js";
import { DictionaryBuilder, encode } from "./encode.js";
import { concatIntegers, concatNumbers, totalLength } from "./numbers.js";
import { DecimalVector, DictionaryVector, NumberVector, PlainVector, type Vector } from "./vector.js";

/** Vectors of one type, one after another. Parts that share an encoding keep it. */
export function concatVectors(vectors: readonly Vector[]): Vector {
  const parts = vectors.filter(({ length }) => length > 0);
  if (parts.length <= 1) return parts[0] ?? new PlainVector([]);
  if (parts.every((part) => part instanceof NumberVector))
    return new NumberVector(concatNumbers(parts.map(({ numbers }) => numbers)));
  if (parts.every((part) => part instanceof DecimalVector) && parts.every(({ scale }) => scale === parts[0].scale))
    return new DecimalVector(concatNumbers(parts.map(({ units }) => units)), parts[0].scale);
  if (parts.every((part) => part instanceof DictionaryVector)) {
    const [{ dictionary }] = parts;
    if (parts.every((part) => part.dictionary === dictionary))
      return new DictionaryVector(concatIntegers(parts.map(({ codes }) => codes)), dictionary);
    if (parts.every(isWorthMerging)) return withMergedDictionary(parts);
  }
  const values = concatValues(parts);
  return parts.every((part) => part instanceof PlainVector) ? new PlainVector(values) : encode(values);
}

/** Merging takes time for each entry, whether or not a row has it. */
function isWorthMerging({ dictionary, length }: DictionaryVector): boolean {
  return dictionary.length <= length && dictionary.every((entry) => entry === null || typeof entry === "string");
}

function withMergedDictionary(parts: readonly DictionaryVector[]): Vector {
  const builder = new DictionaryBuilder();
  const merged = new Int32Array(totalLength(parts));
  let at = 0;
  for (const { codes, dictionary } of parts) {
    const newCodes = dictionary.map((entry) => builder.codeOf(entry));
    for (let row = 0; row < codes.length; row++) merged[at++] = newCodes[codes[row]];
  }
  return new DictionaryVector(merged, builder.dictionary);
}

function concatValues(parts: readonly Vector[]): Datum[] {
  const values = new Array<Datum>(totalLength(parts));
  let at = 0;
  for (const part of parts) for (let row = 0; row < part.length; row++) values[at++] = part.at(row);
  return values;
}
