import { remix } from "../../algebra/index.js";
import type { Rows } from "../batch.js";

const SEED = 100;

/** The three bits that a hash sets. They are in one word, so that a test is one access to memory. */
function patternOf(hash: number): number {
  const bits = remix(hash, SEED);
  return (1 << (bits >>> 27)) | (1 << (bits >>> 22)) | (1 << (bits >>> 17));
}

export class BloomFilter {
  private readonly words: Int32Array;
  private readonly shift: number;

  /** The size is rounded up to a power of two. */
  constructor(bits: number) {
    this.shift = Math.clz32(Math.max(1, Math.ceil(bits / 32) - 1));
    this.words = new Int32Array(2 ** (32 - this.shift));
  }

  get bytes(): number {
    return this.words.byteLength;
  }

  add(hashes: Int32Array): void {
    for (let row = 0; row < hashes.length; row++) this.words[hashes[row] >>> this.shift] |= patternOf(hashes[row]);
  }

  /** The rows whose hashes may have been added, in ascending order. */
  passing(hashes: Int32Array): Rows {
    const { words, shift } = this;
    const rows = new Int32Array(hashes.length);
    let count = 0;
    for (let row = 0; row < hashes.length; row++) {
      const pattern = patternOf(hashes[row]);
      if ((words[hashes[row] >>> shift] & pattern) === pattern) rows[count++] = row;
    }
    return rows.subarray(0, count);
  }
}
