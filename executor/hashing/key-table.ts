import { type Datum, notDistinctData } from "../../algebra/index.js";
import type { Vector } from "../../storage/index.js";
import type { Rows } from "../batch.js";
import type { Keys } from "./hashes.js";

export const ABSENT = -1;

/**
 * The hash table of all joins and aggregates. It numbers the distinct keys 0, 1, 2 and so on, in order of arrival.
 * NULL is a value like any other here. A key's place follows from its hash's high bits, with linear probing.
 */
export class KeyTable {
  size = 0;
  /** For each column, the keys by their numbers. */
  readonly keys: Datum[][];
  /** Pairs of a hash and a key's number plus one. At most half are in use. */
  private slots: Int32Array;
  private shift: number;
  private isExact = true;

  constructor(columns: number, expectedKeys = 0) {
    this.keys = Array.from({ length: columns }, () => new Array(expectedKeys));
    this.shift = Math.clz32(Math.max(2 * expectedKeys, 7));
    this.slots = new Int32Array(2 << (32 - this.shift));
  }

  /** Numbers the keys of the given rows, in that order. By default, of all. */
  add({ vectors, hashes, isExact }: Keys, rows?: Rows): Int32Array {
    const numbers = new Int32Array(hashes.length);
    if (rows) numbers.fill(ABSENT);
    const count = rows ? rows.length : hashes.length;
    this.isExact &&= isExact;
    for (let at = 0; at < count; at++) {
      const row = rows ? rows[at] : at;
      if (4 * this.size >= this.slots.length) this.grow();
      const slot = this.slotOf(hashes[row], vectors, row, this.isExact);
      if (this.slots[slot + 1] === 0) {
        this.slots[slot] = hashes[row];
        for (let column = 0; column < vectors.length; column++) this.keys[column][this.size] = vectors[column].at(row);
        this.slots[slot + 1] = ++this.size;
      }
      numbers[row] = this.slots[slot + 1] - 1;
    }
    return numbers;
  }

  /** `ABSENT` for a key that was never added, and for the rows that are not asked about. */
  find({ vectors, hashes, isExact }: Keys, rows?: Rows): Int32Array {
    const numbers = new Int32Array(hashes.length);
    if (rows) numbers.fill(ABSENT);
    const count = rows ? rows.length : hashes.length;
    const trustsHashes = isExact && this.isExact;
    for (let at = 0; at < count; at++) {
      const row = rows ? rows[at] : at;
      numbers[row] = this.slots[this.slotOf(hashes[row], vectors, row, trustsHashes) + 1] - 1;
    }
    return numbers;
  }

  /** Where a key is, or else where it would go. */
  private slotOf(hash: number, vectors: readonly Vector[], row: number, trustsHashes: boolean): number {
    const { slots } = this;
    for (let slot = (hash >>> this.shift) << 1; ; slot = (slot + 2) & (slots.length - 1)) {
      const entry = slots[slot + 1];
      if (entry === 0 || (slots[slot] === hash && (trustsHashes || this.isKey(entry - 1, vectors, row)))) return slot;
    }
  }

  private isKey(number: number, vectors: readonly Vector[], row: number): boolean {
    for (let column = 0; column < vectors.length; column++)
      if (!notDistinctData(this.keys[column][number], vectors[column].at(row))) return false;
    return true;
  }

  private grow(): void {
    const old = this.slots;
    const slots = new Int32Array(2 * old.length);
    this.shift--;
    for (let from = 0; from < old.length; from += 2) {
      if (old[from + 1] === 0) continue;
      let slot = (old[from] >>> this.shift) << 1;
      while (slots[slot + 1] !== 0) slot = (slot + 2) & (slots.length - 1);
      slots[slot] = old[from];
      slots[slot + 1] = old[from + 1];
    }
    this.slots = slots;
  }
}
