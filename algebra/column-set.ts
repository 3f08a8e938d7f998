export type ColumnId = number;

/** An immutable set of column ids, kept as a bitmap of any length. */
export class ColumnSet implements Iterable<ColumnId> {
  static readonly empty = new ColumnSet([]);

  /** The last word is never zero. */
  private constructor(private readonly words: readonly number[]) {}

  static of(columns: readonly { readonly id: ColumnId }[]): ColumnSet {
    if (columns.length === 0) return ColumnSet.empty;
    const words: number[] = [];
    for (const { id } of columns) {
      while (words.length <= id >>> 5) words.push(0);
      words[id >>> 5] |= 1 << id;
    }
    return new ColumnSet(words);
  }

  static union(sets: readonly ColumnSet[]): ColumnSet {
    if (sets.length <= 2) return sets.reduce((all, set) => all.union(set), ColumnSet.empty);
    const words: number[] = [];
    for (const set of sets) {
      for (let index = 0; index < set.words.length; index++)
        words[index] = set.words[index] | (index < words.length ? words[index] : 0);
    }
    return new ColumnSet(words);
  }

  private static trimmed(words: number[]): ColumnSet {
    while (words.length > 0 && words[words.length - 1] === 0) words.pop();
    return new ColumnSet(words);
  }

  private word(index: number): number {
    return index < this.words.length ? this.words[index] : 0;
  }

  get isEmpty(): boolean {
    return this.words.length === 0;
  }

  has({ id }: { readonly id: ColumnId }): boolean {
    return (this.word(id >>> 5) & (1 << id)) !== 0;
  }

  union(other: ColumnSet): ColumnSet {
    if (other.isSubsetOf(this)) return this;
    if (this.words.length < other.words.length) return other.union(this);
    return new ColumnSet(this.words.map((word, index) => word | other.word(index)));
  }

  intersect(other: ColumnSet): ColumnSet {
    return ColumnSet.trimmed(this.words.map((word, index) => word & other.word(index)));
  }

  minus(other: ColumnSet): ColumnSet {
    if (this.isSubsetOf(other)) return ColumnSet.empty;
    return !this.overlaps(other) ? this : ColumnSet.trimmed(this.words.map((word, index) => word & ~other.word(index)));
  }

  overlaps(other: ColumnSet): boolean {
    return this.words.some((word, index) => (word & other.word(index)) !== 0);
  }

  isSubsetOf(other: ColumnSet): boolean {
    return this.words.every((word, index) => (word & ~other.word(index)) === 0);
  }

  equals(other: ColumnSet): boolean {
    return this.isSubsetOf(other) && other.isSubsetOf(this);
  }

  [Symbol.iterator](): Iterator<ColumnId> {
    const ids: ColumnId[] = [];
    this.words.forEach((word, index) => {
      for (let rest = word; rest !== 0; rest &= rest - 1) ids.push(index * 32 + 31 - Math.clz32(rest & -rest));
    });
    return ids.values();
  }
}
