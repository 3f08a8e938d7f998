// Counts and sums for many groups at once.
import type { Datum } from "../../algebra/index.js";
import { DecimalVector, NumberVector, numbersOf, type Vector } from "../../storage/index.js";
import { scaleOf } from "./operands.js";

/** Adds to each group's count its rows that are not NULL. */
export function countValues(values: Vector, groups: Int32Array, counts: Float64Array): void {
  const { length } = values;
  const areAllPresent = !values.hasNulls();
  for (let row = 0; row < length; row++) if (areAllPresent || values.at(row) !== null) counts[groups[row]]++;
}

export function grown(numbers: Float64Array, length: number, filler: number): Float64Array {
  const longer = new Float64Array(length).fill(filler, numbers.length);
  longer.set(numbers);
  return longer;
}

/** For each group, a sum of integers, or of decimals of one scale, as a bare number. */
export class BareSums {
  /** NaN stands for no value so far. */
  private totals: Float64Array = new Float64Array(0);
  private scale?: number;

  constructor(
    private readonly areDecimals: boolean,
    /** Takes over a group's sum just before that would cease to be exact. The group then starts afresh. */
    private readonly carry: (group: number, sum: Datum) => void,
  ) {}

  extendTo(groups: number): void {
    this.totals = grown(this.totals, groups, Number.NaN);
  }

  /** It counts the values too. False, with nothing done, if they are not bare numbers of the scale so far. */
  add(values: Vector, groups: Int32Array, counts: Float64Array): boolean {
    const numbers = numbersOf(values);
    if (!numbers) return false;
    this.scale ??= scaleOf(values);
    if (this.scale !== scaleOf(values)) return false;
    const { totals } = this;
    for (let row = 0; row < numbers.length; row++) {
      const number = numbers[row];
      if (Number.isNaN(number)) continue;
      const group = groups[row];
      const total = totals[group] + number;
      counts[group]++;
      if (Math.abs(total) <= Number.MAX_SAFE_INTEGER) totals[group] = total;
      else {
        if (!Number.isNaN(total)) this.carry(group, this.between(group, group + 1).at(0));
        totals[group] = number;
      }
    }
    return true;
  }

  /** The sums of some groups, as they are now. */
  between(start: number, end: number): Vector {
    const totals = this.totals.slice(start, end);
    return this.areDecimals ? new DecimalVector(totals, this.scale ?? 0) : new NumberVector(totals);
  }
}
