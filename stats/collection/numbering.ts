import { bitsOf, scramble } from "../../algebra/index.js";
import { denseRangeOf, type Numbers } from "../../storage/index.js";

const EMPTY = 0;

/** Gives numbers their places in order of arrival. It does a `Map`'s work in typed arrays, by linear probing. */
export class Numbering {
  private readonly added: Float64Array;
  /** A place plus one, or `EMPTY`. */
  private readonly slots: Int32Array;
  /** Set if each number has a slot of its own, at its distance from this one. */
  private readonly least?: number;
  private size = 0;

  /** For at most `capacity` of the given numbers at a time. */
  constructor(numbers: Numbers, capacity: number) {
    const range = denseRangeOf(numbers);
    this.least = range?.least;
    this.added = new Float64Array(capacity);
    this.slots = new Int32Array(range?.span ?? 2 ** Math.ceil(Math.log2(2 * capacity + 2)));
  }

  /** -1 if it has not been added. */
  find(number: number): number {
    return this.slots[this.slotOf(number)] - 1;
  }

  add(number: number): void {
    this.added[this.size++] = number;
    this.slots[this.slotOf(number)] = this.size;
  }

  clear(): void {
    // Later numbers go first, as the way to them may lead past earlier ones.
    while (this.size > 0) this.slots[this.slotOf(this.added[--this.size])] = EMPTY;
  }

  /** Where the number is, or else where it would go. */
  private slotOf(number: number): number {
    if (this.least !== undefined) return number - this.least;
    const { slots, added } = this;
    const mask = slots.length - 1;
    let slot = scramble(bitsOf(number)) >>> Math.clz32(mask);
    while (slots[slot] !== EMPTY && added[slots[slot] - 1] !== number) slot = (slot + 1) & mask;
    return slot;
  }
}
