/** The number that identifies a column throughout one query. */
export type ColumnId = number;

/**
 * An immutable set of column ids, kept as a bitmap. An operator's columns have neighbouring ids, so the bitmap spans only
 * the words from the lowest id to the highest, and does not grow with the rest of the query.
 */
export class ColumnSet implements Iterable<ColumnId> {
  static readonly empty = new ColumnSet(0, []);

  /** `words[0]` is the bitmap's word number `start`. Neither it nor the last is zero. */
  private constructor(
    private readonly start: number,
    private readonly words: readonly number[],
  ) {}

  static of(columns: readonly { readonly id: ColumnId }[]): ColumnSet {
    if (columns.length === 0) return ColumnSet.empty;
    let start = wordOf(columns[0].id);
    for (const { id } of columns) start = Math.min(start, wordOf(id));
    // Most sets fit in one word, and pushing to an empty array would reserve room for many.
    const words = [0];
    for (const { id } of columns) addBits(words, wordOf(id) - start, 1 << id);
    return new ColumnSet(start, words);
  }

  static union(sets: readonly ColumnSet[]): ColumnSet {
    if (sets.length > 2) return ColumnSet.merged(sets);
    return sets.length === 2 ? sets[0].union(sets[1]) : (sets[0] ?? ColumnSet.empty);
  }

  private static merged(sets: readonly ColumnSet[]): ColumnSet {
    let start = -1;
    for (const set of sets) if (!set.isEmpty && (start < 0 || set.start < start)) start = set.start;
    if (start < 0) return ColumnSet.empty;
    const words = [0];
    for (const set of sets) for (let at = 0; at < set.words.length; at++) addBits(words, set.start + at - start, set.words[at]);
    return new ColumnSet(start, words);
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
    return other.isSubsetOf(this) ? this : this.isSubsetOf(other) ? other : ColumnSet.merged([this, other]);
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
    const words = this.words.map((word, at) => word & (other.word(this.start + at) ^ flip));
    const first = words.findIndex(Boolean);
    return first < 0 ? ColumnSet.empty : new ColumnSet(this.start + first, words.slice(first, words.findLastIndex(Boolean) + 1));
  }
}

function wordOf(id: ColumnId): number {
  return id >>> 5;
}

function addBits(words: number[], at: number, bits: number): void {
  while (words.length <= at) words.push(0);
  words[at] |= bits;
}
