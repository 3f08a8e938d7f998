import { bitsOf, scramble } from "../../algebra/index.js";

const EMPTY = 0;

/** Gives numbers their places in order of arrival. It does a `Map`'s work in typed arrays, by linear probing. */
export class Numbering {
  private readonly numbers: Float64Array;
  /** A place plus one, or `EMPTY`. At most half are taken. */
  private readonly slots: Int32Array;
  private readonly shift: number;
  private size = 0;

  constructor(capacity: number) {
    const bits = 1 + Math.ceil(Math.log2(Math.max(1, capacity)));
    this.numbers = new Float64Array(capacity);
    this.slots = new Int32Array(2 ** bits);
    this.shift = 32 - bits;
  }

  /** -1 if it has not been added. */
  find(number: number): number {
    return this.slots[this.slotOf(number)] - 1;
  }

  add(number: number): void {
    this.numbers[this.size++] = number;
    this.slots[this.slotOf(number)] = this.size;
  }

  clear(): void {
    this.slots.fill(EMPTY);
    this.size = 0;
  }

  /** Where the number is, or else where it would go. */
  private slotOf(number: number): number {
    const { slots, numbers } = this;
    let slot = scramble(bitsOf(number)) >>> this.shift;
    while (slots[slot] !== EMPTY && numbers[slots[slot] - 1] !== number) slot = (slot + 1) & (slots.length - 1);
    return slot;
  }
}
