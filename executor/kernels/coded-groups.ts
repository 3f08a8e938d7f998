import type { Datum } from "../../algebra/index.js";
import { DictionaryVector, type Vector } from "../../storage/index.js";

/** So many fit the processor's nearest cache. */
const MAX_COMBINATIONS = 4096;
const UNKNOWN = -1;
const ASKED_FOR = -2;

/** Keys with small dictionaries have few combinations of codes. This remembers the group of each, so that it is hashed only once. */
export class CodedGroups {
  private dictionaries: readonly (readonly Datum[])[] = [];
  private known = new Int32Array(0);

  /** Undefined for other keys. `lookUp` gives the groups of some keys, in the general way. */
  groupsOf(
    keys: readonly Vector[],
    length: number,
    lookUp: (keys: readonly Vector[], length: number) => Int32Array,
  ): Int32Array | undefined {
    if (keys.length === 0 || !keys.every((key) => key instanceof DictionaryVector) || !this.prepareFor(keys)) return undefined;
    const { known } = this;
    const groups = combinationsOf(keys, length);
    const newRows = firstRowsOfUnknown(groups, known);
    if (newRows.length > 0) {
      const found = lookUp(
        keys.map((key) => key.gather(newRows)),
        newRows.length,
      );
      for (let at = 0; at < newRows.length; at++) known[groups[newRows[at]]] = found[at];
    }
    for (let row = 0; row < length; row++) groups[row] = known[groups[row]];
    return groups;
  }

  private prepareFor(keys: readonly DictionaryVector[]): boolean {
    if (keys.every(({ dictionary }, at) => dictionary === this.dictionaries[at])) return true;
    const combinations = keys.reduce((product, { dictionary }) => product * dictionary.length, 1);
    if (combinations > MAX_COMBINATIONS) return false;
    this.dictionaries = keys.map(({ dictionary }) => dictionary);
    this.known = new Int32Array(combinations).fill(UNKNOWN);
    return true;
  }
}

/** Each row's codes as the digits of one number. */
function combinationsOf(keys: readonly DictionaryVector[], length: number): Int32Array {
  const combinations = new Int32Array(length);
  for (const { codes, dictionary } of keys) {
    const base = dictionary.length;
    for (let row = 0; row < length; row++) combinations[row] = combinations[row] * base + codes[row];
  }
  return combinations;
}

function firstRowsOfUnknown(combinations: Int32Array, known: Int32Array): Int32Array {
  const rows: number[] = [];
  for (let row = 0; row < combinations.length; row++) {
    if (known[combinations[row]] !== UNKNOWN) continue;
    known[combinations[row]] = ASKED_FOR;
    rows.push(row);
  }
  return Int32Array.from(rows);
}
