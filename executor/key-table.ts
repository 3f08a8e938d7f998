import { type HashKey, hashKey } from "../algebra/index.js";
import type { Vector } from "./batch.js";

export const ABSENT = -1;
/** A Map holds fewer entries than this, so two numbers fit in one. */
const PAIR_BASE = 2 ** 26;

/**
 * The hash table of joins, aggregates and set operations. It numbers the distinct keys 0, 1, 2 and so on, in order
 * of arrival. NULL is a value like any other here. A key of several columns is numbered a column at a time.
 */
export class KeyTable {
  private readonly values: Map<HashKey, number>[] = [];
  private readonly prefixes: Map<HashKey, number>[] = [];

  add(keys: readonly Vector[], length: number): Int32Array {
    return this.number(keys, length, true);
  }

  /** `ABSENT` for a key that was never added. */
  find(keys: readonly Vector[], length: number): Int32Array {
    return this.number(keys, length, false);
  }

  private number(keys: readonly Vector[], length: number, adding: boolean): Int32Array {
    const numbers = new Int32Array(length);
    for (const [column, vector] of keys.entries()) {
      this.values[column] ??= new Map();
      this.prefixes[column] ??= new Map();
      const [values, prefixes] = [this.values[column], this.prefixes[column]];
      for (let row = 0; row < length; row++) {
        if (numbers[row] === ABSENT) continue;
        const value = numberIn(values, hashKey(vector[row]), adding);
        numbers[row] = column === 0 || value === ABSENT ? value : numberIn(prefixes, value * PAIR_BASE + numbers[row], adding);
      }
    }
    return numbers;
  }
}

function numberIn(numbers: Map<HashKey, number>, key: HashKey, adding: boolean): number {
  const known = numbers.get(key);
  if (known !== undefined || !adding) return known ?? ABSENT;
  numbers.set(key, numbers.size);
  return numbers.size - 1;
}

/** The rows at which each key first appears, given how many keys were known before. */
export function firstAppearances(numbers: Int32Array, known = 0): number[] {
  const rows: number[] = [];
  for (let row = 0; row < numbers.length; row++) if (numbers[row] === known + rows.length) rows.push(row);
  return rows;
}
