// The quick proof that a foreign key holds. Most are integers of a modest range, so a key can be a position in an array.
import type { Cells } from "./key-index.js";
import { type Numbers, NumberVector } from "./vectors/index.js";
import { type DenseRange, denseRangeOf } from "./whole-vectors.js";

/** Beyond this, hashing is quicker. */
const MAX_CHAIN = 16;
const END = -1;

/** The keys' rows, in a chain for each value of their first column. */
class Chains {
  private readonly least: number;
  private readonly first: Int32Array;
  private readonly next: Int32Array;

  constructor(
    private readonly keys: readonly Numbers[],
    { least, span }: DenseRange,
  ) {
    this.least = least;
    const [leading] = keys;
    this.first = new Int32Array(span).fill(END);
    this.next = new Int32Array(leading.length);
    for (let row = 0; row < leading.length; row++) {
      if (Number.isNaN(leading[row])) continue;
      this.next[row] = this.first[leading[row] - least];
      this.first[leading[row] - least] = row;
    }
  }

  /** Gives up where a chain is long. */
  has(values: readonly Numbers[], row: number): boolean {
    const { keys } = this;
    let keyRow = this.first[values[0][row] - this.least] ?? END;
    for (let steps = 0; keyRow !== END && steps < MAX_CHAIN; steps++) {
      // The first column is compared too, since a tiny fraction can vanish in the subtraction.
      let column = 0;
      while (column < keys.length && keys[column][keyRow] === values[column][row]) column++;
      if (column === keys.length) return true;
      keyRow = this.next[keyRow];
    }
    return false;
  }
}

function hasNaNAt(columns: readonly Numbers[], row: number): boolean {
  for (let at = 0; at < columns.length; at++) if (Number.isNaN(columns[at][row])) return true;
  return false;
}

function numbersIn(columns: readonly Cells[]): Numbers[] | undefined {
  return columns.every((column) => column instanceof NumberVector) ? columns.map(({ numbers }) => numbers) : undefined;
}

/** Whether each row without a NULL has one of the keys. False also if that cannot be told in this way. */
export function areSurelyAmong(columns: readonly Cells[], keyColumns: readonly Cells[]): boolean {
  const [values, keys] = [numbersIn(columns), numbersIn(keyColumns)];
  if (!values || !keys) return false;
  const range = denseRangeOf(keys[0]);
  if (!range) return false;
  const chains = new Chains(keys, range);
  for (let row = 0; row < values[0].length; row++) if (!hasNaNAt(values, row) && !chains.has(values, row)) return false;
  return true;
}
