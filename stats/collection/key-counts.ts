import { bitsOf, compareData, type Datum, type HashKey, hashKey, type PresentDatum, remix } from "../../algebra/index.js";

const CAPACITY = 2 ** 17;

export interface Frequency {
  readonly value: PresentDatum;
  count: number;
}

/**
 * Counts a column's values in bounded memory. When it is full, it forgets those of least priority: their count over a
 * hash between 0 and 1. So it keeps the heavy hitters, and a uniform sample of the distinct values.
 */
export class KeyCounts {
  readonly frequencies = new Map<HashKey, Frequency>();
  nulls = 0;
  min?: PresentDatum;
  max?: PresentDatum;
  /** Nothing of this priority has ever been forgotten. */
  private threshold = 1;

  constructor(
    column: readonly Datum[],
    private readonly seed: number,
  ) {
    let last: Frequency | undefined;
    for (const value of column) {
      if (value === null) this.nulls++;
      else {
        if (last?.value !== value) last = this.frequencyOf(value);
        last.count++;
      }
    }
  }

  /** Exact until the capacity is reached. */
  get distinct(): number {
    if (this.threshold === 1) return this.frequencies.size;
    let sampled = 0;
    for (const { value } of this.frequencies.values()) if (this.chanceOf(value) * this.threshold <= 1) sampled++;
    return Math.round(sampled * this.threshold);
  }

  countOf(key: HashKey): number {
    return this.frequencies.get(key)?.count ?? 0;
  }

  private frequencyOf(value: PresentDatum): Frequency {
    const key = hashKey(value);
    let frequency = this.frequencies.get(key);
    if (!frequency) {
      if (this.frequencies.size >= CAPACITY) this.makeRoom();
      if (this.min === undefined || compareData(value, this.min) < 0) this.min = value;
      if (this.max === undefined || compareData(value, this.max) > 0) this.max = value;
      frequency = { value, count: 0 };
      this.frequencies.set(key, frequency);
    }
    return frequency;
  }

  private chanceOf(value: PresentDatum): number {
    return ((remix(bitsOf(value), this.seed) >>> 0) + 1) / 2 ** 32;
  }

  private makeRoom(): void {
    for (this.threshold = Math.max(this.threshold, 2); ; this.threshold *= 2) {
      for (const [key, { value, count }] of this.frequencies)
        if (count < this.chanceOf(value) * this.threshold) this.frequencies.delete(key);
      if (this.frequencies.size <= CAPACITY / 2) return;
    }
  }
}
