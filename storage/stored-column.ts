import type { Datum } from "../algebra/index.js";
import { decoded } from "./deferred-vector.js";
import type { Cells } from "./key-index.js";
import { encode, PlainVector, type Vector } from "./vectors/index.js";
import { firstNullIn, joined, valuesOf } from "./whole-vectors.js";

const NO_VALUES = new PlainVector([]);
/** So few values take little room, however they are held. */
const FEW_VALUES = 4096;

/** One column of a table. A vector cannot grow, so new values wait behind it until it is next asked for. */
export class StoredColumn implements Cells {
  private asArray?: readonly Datum[];

  constructor(
    private encoded: Vector = NO_VALUES,
    private waiting: Datum[] = [],
  ) {}

  get length(): number {
    return this.encoded.length + this.waiting.length;
  }

  at(row: number): Datum {
    const { encoded } = this;
    return row < encoded.length ? encoded.at(row) : this.waiting[row - encoded.length];
  }

  /** The quickest way to single values, until some are added. It encodes and decodes nothing. */
  cells(): Cells {
    return this.waiting.length === 0 ? this.encoded : this;
  }

  firstNull(): number {
    const [early, late] = [firstNullIn(this.encoded), this.waiting.indexOf(null)];
    return early >= 0 || late < 0 ? early : this.encoded.length + late;
  }

  /** Like `vector`, but what is deferred stays so. */
  possiblyDeferred(): Vector {
    if (this.waiting.length > 0) {
      const added = encode(this.waiting);
      this.encoded = this.encoded.length === 0 ? added : joined([decoded(this.encoded), added]);
      this.waiting = [];
    }
    return this.encoded;
  }

  vector(): Vector {
    this.encoded = decoded(this.possiblyDeferred());
    return this.encoded;
  }

  /** The array is kept, since a caller may ask for it at every row. */
  values(): readonly Datum[] {
    this.asArray ??= this.encoded.length === 0 ? this.waiting : valuesOf(this.vector());
    return this.asArray;
  }

  append(added: StoredColumn): void {
    this.asArray = undefined;
    if (this.length === 0) [this.encoded, this.waiting] = [added.encoded, added.waiting.slice()];
    else for (const value of added.copyOfValues()) this.waiting.push(value);
    // Encoding copies the whole column, so it waits until that has doubled.
    if (this.waiting.length > Math.max(FEW_VALUES, this.encoded.length)) this.vector();
  }

  private copyOfValues(): Datum[] {
    return valuesOf(this.encoded).concat(this.waiting);
  }
}
