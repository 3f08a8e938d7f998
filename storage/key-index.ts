// Finds rows by their keys. It holds only the rows' numbers, in a typed array, and reads the keys where they are.
import { bitsOf, compareData, type Datum, type HashKey, hashKey, scramble } from "../algebra/index.js";

/** A column, as far as reading single values goes. */
export interface Cells {
  at(row: number): Datum;
}

const EMPTY = 0;
const LEAST_SLOT_BITS = 4;

export function hasNullAt(columns: readonly Cells[], row: number): boolean {
  for (let at = 0; at < columns.length; at++) if (columns[at].at(row) === null) return true;
  return false;
}

function hashAt(columns: readonly Cells[], row: number): number {
  let hash = 0;
  for (let at = 0; at < columns.length; at++) hash = scramble(hash + bitsOf(columns[at].at(row)));
  return hash;
}

/** As keys, 1 and 1.0 are the same, and so are two NaNs. A foreign key may have another type of number than the key that it refers to. */
function isSameKey(a: Datum, b: Datum): boolean {
  if (a === b) return true;
  const [first, second] = [hashKey(a), hashKey(b)];
  return isNumeric(first) && isNumeric(second) ? compareData(first, second) === 0 : first === second;
}

const isNumeric = (key: HashKey): key is number | bigint => typeof key === "number" || typeof key === "bigint";

/** A hash table with linear probing. It is never more than half full. */
export class KeyIndex {
  /** A row's number plus one, or `EMPTY`. */
  private readonly slots: Int32Array;
  private readonly shift: number;

  constructor(
    private readonly columns: readonly Cells[],
    mostRows: number,
  ) {
    const bits = Math.max(LEAST_SLOT_BITS, Math.ceil(Math.log2(2 * mostRows)));
    this.slots = new Int32Array(2 ** bits);
    this.shift = 32 - bits;
  }

  /** How many rows it can take. */
  get capacity(): number {
    return this.slots.length / 2;
  }

  /** Gives the first row that was added with this row's key, which may be the row itself. */
  add(row: number): number {
    const slot = this.slotOf(this.columns, row);
    if (this.slots[slot] === EMPTY) this.slots[slot] = row + 1;
    return this.slots[slot] - 1;
  }

  /** Whether it has the key that some other columns have in a row. */
  has(columns: readonly Cells[], row: number): boolean {
    return this.slots[this.slotOf(columns, row)] !== EMPTY;
  }

  /** For a key of one column. */
  hasValue(value: Datum): boolean {
    return this.has([{ at: () => value }], 0);
  }

  /** Where the key is, or else where it would go. */
  private slotOf(columns: readonly Cells[], row: number): number {
    const { slots } = this;
    let slot = hashAt(columns, row) >>> this.shift;
    while (slots[slot] !== EMPTY && !this.matches(slots[slot] - 1, columns, row)) slot = (slot + 1) & (slots.length - 1);
    return slot;
  }

  private matches(ownRow: number, columns: readonly Cells[], row: number): boolean {
    for (let at = 0; at < columns.length; at++) if (!isSameKey(this.columns[at].at(ownRow), columns[at].at(row))) return false;
    return true;
  }
}
