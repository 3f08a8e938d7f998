// Equal keys get equal hashes, whatever the encodings of their vectors.
import { bitsOf, type Datum, scramble } from "../../algebra/index.js";
import { DictionaryVector, type Numbers, NumberVector, type Vector } from "../../storage/index.js";
import { memoized } from "../../support/index.js";

/** The keys of some rows, and their hashes. */
export interface Keys {
  readonly vectors: readonly Vector[];
  readonly hashes: Int32Array;
  /** Each key is one 32-bit integer, so equal hashes mean equal keys. */
  readonly isExact: boolean;
}

/** For each entry of a dictionary, its bits once a row has had it, and 0 until then. */
const knownBits = memoized((dictionary: readonly Datum[]) => new Int32Array(dictionary.length));

function mixEntries(hashes: Int32Array, { codes, dictionary }: DictionaryVector): void {
  const bits = knownBits(dictionary);
  for (let row = 0; row < hashes.length; row++) {
    const code = codes[row];
    bits[code] ||= bitsOf(dictionary[code]);
    hashes[row] = scramble(hashes[row] ^ bits[code]);
  }
}

/** Says whether all are 32-bit integers. */
function mixNumbers(hashes: Int32Array, numbers: Numbers): boolean {
  let areSmall = true;
  for (let row = 0; row < hashes.length; row++) {
    const number = numbers[row];
    let bits = number | 0;
    if (bits !== number) {
      areSmall = false;
      bits = bitsOf(Number.isNaN(number) ? null : number);
    }
    hashes[row] = scramble(hashes[row] ^ bits);
  }
  return areSmall;
}

function mixValues(hashes: Int32Array, vector: Vector): void {
  for (let row = 0; row < hashes.length; row++) hashes[row] = scramble(hashes[row] ^ bitsOf(vector.at(row)));
}

export function hashKeys(vectors: readonly Vector[], length: number): Keys {
  const hashes = new Int32Array(length);
  let exactParts = 0;
  for (const vector of vectors) {
    if (vector instanceof NumberVector) exactParts += Number(mixNumbers(hashes, vector.numbers));
    else if (vector instanceof DictionaryVector) mixEntries(hashes, vector);
    else mixValues(hashes, vector);
  }
  return { vectors, hashes, isExact: vectors.length <= 1 && exactParts === vectors.length };
}
