/** The number that identifies a column throughout one query. */
export type ColumnId = number;

/**
 * An immutable set of column ids, kept as a bitmap. An operator's columns have neighbouring ids, so the bitmap spans only
 * the words from the lowest id to the highest, and does not grow with the rest of the query.
 */
export class ColumnSet implements Iterable<ColumnId> {
  static readonly empty = new ColumnSet(0, noBits(0));
  /** Nearly all queries keep to the lowest ids, so their sets of one column are made only once. */
  private static readonly singletons = Array.from({ length: 1024 }, (_, id) => ColumnSet.spanning([{ id }]));

  /** `words[0]` is the bitmap's word number `start`. Neither it nor the last is zero. */
  private constructor(
    private readonly start: number,
    private readonly words: readonly number[],
  ) {}

  static of(columns: readonly { readonly id: ColumnId }[]): ColumnSet {
    if (columns.length === 0) return ColumnSet.empty;
    return (columns.length === 1 && ColumnSet.singletons[columns[0].id]) || ColumnSet.spanning(columns);
  }

  private static spanning(columns: readonly { readonly id: ColumnId }[]): ColumnSet {
    let start = wordOf(columns[0].id);
    let end = start;
    for (let at = 1; at < columns.length; at++) {
      const word = wordOf(columns[at].id);
      if (word < start) start = word;
      if (word > end) end = word;
    }
    const words = noBits(end + 1 - start);
    for (const { id } of columns) words[wordOf(id) - start] |= 1 << id;
    return new ColumnSet(start, words);
  }

  static union(sets: readonly ColumnSet[]): ColumnSet {
    let all = sets.length > 0 ? sets[0] : ColumnSet.empty;
    for (let at = 1; at < sets.length; at++) all = all.union(sets[at]);
    return all;
  }

  get isEmpty(): boolean {
    return this.words.length === 0;
  }

  /** @internal */
  get size(): number {
    let count = 0;
    for (const word of this.words) for (let rest = word; rest !== 0; rest &= rest - 1) count++;
    return count;
  }

  has({ id }: { readonly id: ColumnId }): boolean {
    return (this.word(wordOf(id)) & (1 << id)) !== 0;
  }

  union(other: ColumnSet): ColumnSet {
    if (other.isSubsetOf(this)) return this;
    if (this.isSubsetOf(other)) return other;
    const start = Math.min(this.start, other.start);
    const words = noBits(Math.max(this.start + this.words.length, other.start + other.words.length) - start);
    for (let at = 0; at < words.length; at++) words[at] = this.word(start + at) | other.word(start + at);
    return new ColumnSet(start, words);
  }

  intersect(other: ColumnSet): ColumnSet {
    return this.isSubsetOf(other) ? this : this.masked(other, 0);
  }

  minus(other: ColumnSet): ColumnSet {
    return this.isSubsetOf(other) ? ColumnSet.empty : this.overlaps(other) ? this.masked(other, ~0) : this;
  }

  overlaps(other: ColumnSet): boolean {
    const { start, words } = this.words.length <= other.words.length ? this : other;
    const longer = words === this.words ? other : this;
    for (let at = 0; at < words.length; at++) if (words[at] & longer.word(start + at)) return true;
    return false;
  }

  isSubsetOf(other: ColumnSet): boolean {
    const { start, words } = this;
    for (let at = 0; at < words.length; at++) if (words[at] & ~other.word(start + at)) return false;
    return true;
  }

  equals(other: ColumnSet): boolean {
    return this === other || (this.isSubsetOf(other) && other.isSubsetOf(this));
  }

  [Symbol.iterator](): Iterator<ColumnId> {
    const ids: ColumnId[] = [];
    this.words.forEach((word, at) => {
      for (let rest = word; rest !== 0; rest &= rest - 1) ids.push((this.start + at) * 32 + 31 - Math.clz32(rest & -rest));
    });
    return ids.values();
  }

  private word(number: number): number {
    const at = number - this.start;
    return at >= 0 && at < this.words.length ? this.words[at] : 0;
  }

  /** The members that are in the other set, or with all bits of `flip` set, those that are not. */
  private masked(other: ColumnSet, flip: number): ColumnSet {
    let start = this.start;
    let end = start + this.words.length;
    while (start < end && this.maskedWord(start, other, flip) === 0) start++;
    if (start === end) return ColumnSet.empty;
    while (this.maskedWord(end - 1, other, flip) === 0) end--;
    const words = noBits(end - start);
    for (let at = 0; at < words.length; at++) words[at] = this.maskedWord(start + at, other, flip);
    return new ColumnSet(start, words);
  }

  private maskedWord(number: number, other: ColumnSet, flip: number): number {
    return this.word(number) & (other.word(number) ^ flip);
  }
}

function wordOf(id: ColumnId): number {
  return id >>> 5;
}

/** All bitmaps come from here, so that V8 stores them alike and with no room to spare. */
function noBits(words: number): number[] {
  const bitmap = new Array<number>(words);
  for (let at = 0; at < words; at++) bitmap[at] = 0;
  return bitmap;
}
