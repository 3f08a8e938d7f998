// The values of a column, in one of four encodings. Each gives back exactly what it was given, and none is ever changed.
import type { Datum } from "../../algebra/index.js";
import { checkHeap } from "../heap.js";
import { type Codes, gatherIntegers, gatherNumbers, hasNaN, NO_ROW, type Numbers } from "./numbers.js";

const ROWS_BETWEEN_CHECKS = 4096;

export abstract class Vector {
  abstract get length(): number;

  abstract at(row: number): Datum;

  abstract hasNulls(): boolean;

  /** The values at some positions. `NO_ROW` gives NULL. */
  abstract gather(rows: Int32Array): Vector;

  /** It may share this vector's memory. */
  abstract slice(start: number, end?: number): Vector;

  /** Every value as a `Datum`, which can take ten times the memory. */
  toArray(): readonly Datum[] {
    const values = new Array<Datum>(this.length);
    for (let row = 0; row < values.length; row++) {
      values[row] = this.at(row);
      if (row > 0 && row % ROWS_BETWEEN_CHECKS === 0) checkHeap();
    }
    return values;
  }
}

/** Whatever is a `number` as a `Datum`: integers, floats, dates, times and enums. NaN stands for NULL, so a true NaN cannot be here. */
export class NumberVector extends Vector {
  constructor(readonly numbers: Numbers) {
    super();
  }

  get length(): number {
    return this.numbers.length;
  }

  at(row: number): Datum {
    const number = this.numbers[row];
    return Number.isNaN(number) ? null : number;
  }

  hasNulls(): boolean {
    return hasNaN(this.numbers);
  }

  gather(rows: Int32Array): NumberVector {
    return new NumberVector(gatherNumbers(this.numbers, rows));
  }

  slice(start: number, end?: number): NumberVector {
    return new NumberVector(this.numbers.subarray(start, end));
  }
}

/** Decimals that all have one scale. Their units are safe integers, and never -0. NaN stands for NULL. */
export class DecimalVector extends Vector {
  constructor(
    readonly units: Numbers,
    readonly scale: number,
  ) {
    super();
  }

  get length(): number {
    return this.units.length;
  }

  at(row: number): Datum {
    const units = this.units[row];
    return Number.isNaN(units) ? null : { units, scale: this.scale };
  }

  hasNulls(): boolean {
    return hasNaN(this.units);
  }

  gather(rows: Int32Array): DecimalVector {
    return new DecimalVector(gatherNumbers(this.units, rows), this.scale);
  }

  slice(start: number, end?: number): DecimalVector {
    return new DecimalVector(this.units.subarray(start, end), this.scale);
  }
}

export const NULL_CODE = 0;

/** The dictionary of all vectors of booleans. */
export const TRUTHS: readonly Datum[] = [null, false, true];
export const FALSE_CODE = 1;
export const TRUE_CODE = 2;

/**
 * Values that repeat, such as texts and booleans, as positions in a dictionary. Its entry at `NULL_CODE` is NULL, and no other is.
 * It may have an entry twice, and entries that no row has.
 */
export class DictionaryVector extends Vector {
  constructor(
    readonly codes: Codes,
    readonly dictionary: readonly Datum[],
  ) {
    super();
  }

  get length(): number {
    return this.codes.length;
  }

  at(row: number): Datum {
    return this.dictionary[this.codes[row]];
  }

  hasNulls(): boolean {
    return this.codes.includes(NULL_CODE);
  }

  gather(rows: Int32Array): DictionaryVector {
    return new DictionaryVector(gatherIntegers(this.codes, rows, NULL_CODE), this.dictionary);
  }

  slice(start: number, end?: number): DictionaryVector {
    return new DictionaryVector(this.codes.subarray(start, end), this.dictionary);
  }
}

/** Any values: the way out for bigints, NaN, decimals of mixed scales, intervals, arrays, and texts that seldom repeat. */
export class PlainVector extends Vector {
  constructor(readonly values: readonly Datum[]) {
    super();
  }

  get length(): number {
    return this.values.length;
  }

  at(row: number): Datum {
    return this.values[row];
  }

  hasNulls(): boolean {
    return this.values.includes(null);
  }

  gather(rows: Int32Array): PlainVector {
    const gathered = new Array<Datum>(rows.length);
    for (let at = 0; at < rows.length; at++) gathered[at] = rows[at] === NO_ROW ? null : this.values[rows[at]];
    return new PlainVector(gathered);
  }

  slice(start: number, end?: number): PlainVector {
    return new PlainVector(this.values.slice(start, end));
  }

  override toArray(): readonly Datum[] {
    return this.values;
  }
}
