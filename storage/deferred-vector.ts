import type { Datum } from "../algebra/index.js";
import { once } from "../support/index.js";
import { Vector } from "./vectors/index.js";

const SPREAD_ROWS = 100;

/** A few rows at even distances, which show how large a column's values are. */
export function spreadRows(length: number): number[] {
  const count = Math.min(length, SPREAD_ROWS);
  return Array.from({ length: count }, (_, at) => Math.floor((at * length) / count));
}

/** What was noted of a column while it was checked. */
export interface Survey {
  readonly length: number;
  readonly hasNull: boolean;
  /** No text has more characters than this. */
  readonly longest: number;
  /** By row, the values of the `spreadRows`. */
  readonly spread: ReadonlyMap<number, Datum>;
}

/** Texts that have been checked, and stay as their file has them until they are used. The survey answers what it can. */
export class DeferredVector extends Vector {
  readonly decoded: () => Vector;

  constructor(
    readonly survey: Survey,
    decode: () => Vector,
  ) {
    super();
    this.decoded = once(decode);
  }

  get length(): number {
    return this.survey.length;
  }

  at(row: number): Datum {
    const noted = this.survey.spread.get(row);
    return noted === undefined ? this.decoded().at(row) : noted;
  }

  hasNulls(): boolean {
    return this.survey.hasNull;
  }

  gather(rows: Int32Array): Vector {
    return this.decoded().gather(rows);
  }

  slice(start: number, end?: number): Vector {
    return this.decoded().slice(start, end);
  }

  override toArray(): readonly Datum[] {
    return this.decoded().toArray();
  }
}

export const decoded = (vector: Vector): Vector => (vector instanceof DeferredVector ? vector.decoded() : vector);
