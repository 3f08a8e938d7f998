import { compareInOrder, type Datum, type Direction } from "../../algebra/index.js";
import type { Vector } from "../../storage/index.js";
import { type Batch, NO_ROWS } from "../batch.js";
import type { Lookahead } from "../memory/workspace.js";

export type Key = readonly Datum[];

function compareKeys(a: Key, b: Key, order: readonly Direction[]): number {
  return order.reduce((sign, direction, at) => sign || compareInOrder(a[at], b[at], direction), 0);
}

export function compareRowWithKey(keys: readonly Vector[], row: number, key: Key, order: readonly Direction[]): number {
  for (let at = 0; at < keys.length; at++) {
    const sign = compareInOrder(keys[at].at(row), key[at], order[at]);
    if (sign !== 0) return sign;
  }
  return 0;
}

/** Reads sorted rows in stretches that end at a key. It holds one batch. */
export class Cursor {
  private batch = NO_ROWS;
  private keys: readonly Vector[] = [];
  private position = 0;

  constructor(
    private readonly batches: Lookahead<Batch>,
    private readonly keysOf: (batch: Batch) => Vector[],
    private readonly order: readonly Direction[],
  ) {}

  /** The last key of the batch at hand. All rows before it can be had without reading on. Undefined at the end. */
  horizon(): Key | undefined {
    while (this.position === this.batch.length) {
      const batch = this.batches.take();
      if (!batch) return undefined;
      [this.batch, this.keys, this.position] = [batch, this.keysOf(batch), 0];
    }
    return this.keys.map((vector) => vector.at(this.batch.length - 1));
  }

  /** The rows of the batch at hand that come before a key, or up to it. */
  take(key: Key, inclusive: boolean): Batch {
    const start = this.position;
    for (let end = this.batch.length; this.position < end; ) {
      const middle = (this.position + end) >>> 1;
      if (compareRowWithKey(this.keys, middle, key, this.order) < Number(inclusive)) this.position = middle + 1;
      else end = middle;
    }
    return this.batch.slice(start, this.position);
  }

  /** All rows up to a key, over as many batches as they fill. */
  *takeThrough(key: Key): Generator<Batch> {
    while (this.horizon()) {
      const rows = this.take(key, true);
      if (rows.length === 0) return;
      yield rows;
    }
  }
}

/** The least of the cursors' horizons. */
export function nearestHorizon(cursors: readonly Cursor[], order: readonly Direction[]): Key | undefined {
  const horizons = cursors.map((cursor) => cursor.horizon()).filter((key) => key !== undefined);
  return horizons.sort((a, b) => compareKeys(a, b, order))[0];
}
