import { type Datum, type HashKey, hashKey, rowKey } from "../algebra/index.js";
import { fail, getOrAdd } from "../support/index.js";
import { claimHeap, VALUE_BYTES } from "./heap.js";
import { SortedIndex } from "./sorted-index.js";
import { encode, type Vector } from "./vectors/index.js";

/** Rows, as one array of values for each column name. */
export interface ColumnarRows {
  readonly length: number;
  column(name: string): readonly Datum[];
}

/** What identifies a row within a key, or undefined if part of the key is NULL. */
export function keyAt(columns: readonly (readonly Datum[])[], row: number): HashKey | undefined {
  if (columns.length === 1) return hashKey(columns[0][row]) ?? undefined;
  const values = columns.map((column) => column[row]);
  return values.includes(null) ? undefined : rowKey(values);
}

/** Call it before putting so many keys into a set. A key that is not a plain value is a new string. */
export function claimKeys(columns: readonly (readonly Datum[])[], count: number): void {
  claimHeap(count * VALUE_BYTES * columns.length);
}

/** A table's rows, stored column by column. Rows can be added, but not changed or removed. */
export class ColumnTable implements ColumnarRows {
  length = 0;
  private readonly data: Map<string, Datum[]>;
  private readonly vectors = new Map<string, Vector>();
  private readonly keyIndexes = new Map<string, { keys: Set<HashKey | undefined>; rowsIndexed: number }>();
  private readonly sortedIndexes = new Map<string, SortedIndex>();

  constructor(names: readonly string[]) {
    this.data = new Map(names.map((name) => [name, []]));
  }

  static of(names: readonly string[], columns: readonly Datum[][], length: number): ColumnTable {
    const table = new ColumnTable(names);
    for (const [index, name] of names.entries()) table.data.set(name, columns[index]);
    table.length = length;
    return table;
  }

  column(name: string): readonly Datum[] {
    return this.data.get(name) ?? fail("undefinedColumn", `the table has no column "${name}"`);
  }

  /** @internal */
  vector(name: string): Vector {
    return getOrAdd(this.vectors, name, () => encode(this.column(name).slice()));
  }

  append(rows: ColumnarRows): void {
    for (const [name, values] of this.data) {
      if (this.length === 0) this.data.set(name, rows.column(name).slice());
      else for (const value of rows.column(name)) values.push(value);
    }
    this.length += rows.length;
    this.vectors.clear();
    this.sortedIndexes.clear();
  }

  /** It is built on first use, and again after rows are added. */
  index(names: readonly string[]): SortedIndex {
    return getOrAdd(this.sortedIndexes, JSON.stringify(names), () => new SortedIndex(names.map((name) => this.column(name))));
  }

  /** The keys that the rows have in the given columns. The index is built on first use and then kept up. */
  keys(names: readonly string[]): ReadonlySet<HashKey | undefined> {
    const index = getOrAdd(this.keyIndexes, JSON.stringify(names), () => ({
      keys: new Set<HashKey | undefined>(),
      rowsIndexed: 0,
    }));
    const columns = names.map((name) => this.column(name));
    claimKeys(columns, this.length - index.rowsIndexed);
    while (index.rowsIndexed < this.length) index.keys.add(keyAt(columns, index.rowsIndexed++));
    return index.keys;
  }
}
