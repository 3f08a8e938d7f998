import { bitsOf, compareData, type PresentDatum, remix } from "../../algebra/index.js";
import { DictionaryVector, KeyIndex, type Numbers, numbersOf, PlainVector, type Vector } from "../../storage/index.js";
import { Numbering } from "./numbering.js";

const CAPACITY = 2 ** 17;

export interface Frequency {
  readonly value: PresentDatum;
  readonly count: number;
}

/** For each row, a number that it shares with just the rows of equal values. NaN is NULL. */
function identitiesOf(column: Vector): Numbers {
  const numbers = numbersOf(column);
  if (numbers) return numbers;
  if (column instanceof DictionaryVector) {
    const ofCode = identitiesOf(new PlainVector(column.dictionary));
    const identities = column.hasNulls() ? new Float64Array(column.length) : new Int32Array(column.length);
    for (let row = 0; row < identities.length; row++) identities[row] = ofCode[column.codes[row]];
    return identities;
  }
  const firstRows = new KeyIndex([column], column.length);
  const identities = new Float64Array(column.length);
  for (let row = 0; row < identities.length; row++) identities[row] = column.at(row) === null ? Number.NaN : firstRows.add(row);
  return identities;
}

/**
 * Counts a column's values in a table of bounded size. When it is full, it forgets those of least priority: their count
 * over a hash between 0 and 1. So it keeps the heavy hitters, and a uniform sample of the distinct values.
 */
export class KeyCounts {
  nulls = 0;
  min?: PresentDatum;
  max?: PresentDatum;
  /** The number of values that it has entries for. */
  size = 0;
  /** For each entry, in order of arrival, a row that has its value, and how many do. */
  private readonly rows: Int32Array;
  private readonly counts: Int32Array;
  /** Nothing of this priority has ever been forgotten. */
  private threshold = 1;

  constructor(
    private readonly column: Vector,
    private readonly seed: number,
  ) {
    const capacity = Math.min(CAPACITY, column.length);
    [this.rows, this.counts] = [new Int32Array(capacity), new Int32Array(capacity)];
    this.count(identitiesOf(column));
  }

  /** Exact until the capacity is reached. */
  get distinct(): number {
    if (this.threshold === 1) return this.size;
    let sampled = 0;
    for (let entry = 0; entry < this.size; entry++) if (this.chanceOf(entry) * this.threshold <= 1) sampled++;
    return Math.round(sampled * this.threshold);
  }

  /** The values that were counted more than so many times. */
  above(least: number): Frequency[] {
    const frequencies: Frequency[] = [];
    for (let entry = 0; entry < this.size; entry++)
      if (this.counts[entry] > least) frequencies.push({ value: this.valueAt(entry), count: this.counts[entry] });
    return frequencies;
  }

  private valueAt(entry: number): PresentDatum {
    return this.column.at(this.rows[entry]) as PresentDatum;
  }

  private count(identities: Numbers): void {
    const { rows, counts } = this;
    const entries = new Numbering(identities, rows.length);
    for (let row = 0; row < identities.length; row++) {
      const identity = identities[row];
      if (Number.isNaN(identity)) {
        this.nulls++;
        continue;
      }
      let entry = entries.find(identity);
      if (entry < 0) {
        if (this.size === CAPACITY) {
          this.makeRoom();
          entries.clear();
          for (let kept = 0; kept < this.size; kept++) entries.add(identities[rows[kept]]);
        }
        entries.add(identity);
        entry = this.addEntry(row);
      }
      counts[entry]++;
    }
  }

  private addEntry(row: number): number {
    const entry = this.size++;
    this.rows[entry] = row;
    this.counts[entry] = 0;
    const value = this.valueAt(entry);
    if (this.min === undefined || compareData(value, this.min) < 0) this.min = value;
    if (this.max === undefined || compareData(value, this.max) > 0) this.max = value;
    return entry;
  }

  private chanceOf(entry: number): number {
    return ((remix(bitsOf(this.valueAt(entry)), this.seed) >>> 0) + 1) / 2 ** 32;
  }

  private makeRoom(): void {
    const { rows, counts } = this;
    for (this.threshold = Math.max(this.threshold, 2); ; this.threshold *= 2) {
      let kept = 0;
      for (let entry = 0; entry < this.size; entry++) {
        if (counts[entry] < this.chanceOf(entry) * this.threshold) continue;
        rows[kept] = rows[entry];
        counts[kept++] = counts[entry];
      }
      this.size = kept;
      if (kept <= CAPACITY / 2) return;
    }
  }
}
