import { type Datum, type HashKey, hashKey, rowKey } from "../algebra/index.js";
import { fail, getOrAdd } from "../support/index.js";
import { claimHeap, VALUE_BYTES } from "./heap.js";
import { type Cells, KeyIndex } from "./key-index.js";
import { SortedIndex } from "./sorted-index.js";
import { StoredColumn } from "./stored-column.js";
import type { Vector } from "./vectors/index.js";

/** Rows, as one array of values for each column name. */
export interface ColumnarRows {
  readonly length: number;
  column(name: string): readonly Datum[];
}

/** What identifies a row within a key, or undefined if part of the key is NULL. */
function keyAt(columns: readonly Cells[], row: number): HashKey | undefined {
  const values = columns.map((column) => column.at(row));
  if (values.includes(null)) return undefined;
  return values.length === 1 ? hashKey(values[0]) : rowKey(values);
}

/** A table's rows, stored column by column. Rows can be added, but not changed or removed. */
export class ColumnTable implements ColumnarRows {
  length = 0;
  private readonly columns: Map<string, StoredColumn>;
  private readonly keySets = new Map<string, { keys: Set<HashKey | undefined>; rowsIndexed: number }>();
  private readonly keyIndexes = new Map<string, { index: KeyIndex; rowsIndexed: number }>();
  private readonly sortedIndexes = new Map<string, SortedIndex>();

  constructor(names: readonly string[]) {
    this.columns = new Map(names.map((name) => [name, new StoredColumn()]));
  }

  static of(names: readonly string[], columns: readonly Datum[][], length: number): ColumnTable {
    const table = new ColumnTable([]);
    for (const [at, name] of names.entries()) table.columns.set(name, new StoredColumn(undefined, columns[at]));
    table.length = length;
    return table;
  }

  /** @internal */
  static ofVectors(names: readonly string[], vectors: readonly Vector[], length: number): ColumnTable {
    const table = new ColumnTable([]);
    for (const [at, name] of names.entries()) table.columns.set(name, new StoredColumn(vectors[at]));
    table.length = length;
    return table;
  }

  /** The values as an array. It is made on first use, and takes several times the memory of the column itself. */
  column(name: string): readonly Datum[] {
    return this.stored(name).values();
  }

  /** @internal */
  vector(name: string): Vector {
    return this.stored(name).vector();
  }

  /** @internal */
  stored(name: string): StoredColumn {
    return this.columns.get(name) ?? fail("undefinedColumn", `the table has no column "${name}"`);
  }

  append(rows: ColumnarRows): void {
    for (const [name, column] of this.columns)
      column.append(rows instanceof ColumnTable ? rows.stored(name) : new StoredColumn(undefined, [...rows.column(name)]));
    this.length += rows.length;
    this.sortedIndexes.clear();
  }

  /** It is built on first use, and again after rows are added. */
  index(names: readonly string[]): SortedIndex {
    return getOrAdd(this.sortedIndexes, JSON.stringify(names), () => new SortedIndex(names.map((name) => this.vector(name))));
  }

  /** @internal It is built on first use and then kept up. */
  keyIndex(names: readonly string[]): KeyIndex {
    const id = JSON.stringify(names);
    let kept = this.keyIndexes.get(id);
    if (!kept || kept.index.capacity < this.length) {
      const columns = names.map((name) => this.stored(name));
      kept = { index: new KeyIndex(columns, this.length), rowsIndexed: 0 };
      this.keyIndexes.set(id, kept);
    }
    while (kept.rowsIndexed < this.length) kept.index.add(kept.rowsIndexed++);
    return kept.index;
  }

  /** The keys that the rows have in the given columns. The index is built on first use and then kept up. */
  keys(names: readonly string[]): ReadonlySet<HashKey | undefined> {
    const kept = getOrAdd(this.keySets, JSON.stringify(names), () => ({ keys: new Set<HashKey | undefined>(), rowsIndexed: 0 }));
    const columns = names.map((name) => this.stored(name));
    claimHeap((this.length - kept.rowsIndexed) * VALUE_BYTES * names.length);
    while (kept.rowsIndexed < this.length) kept.keys.add(keyAt(columns, kept.rowsIndexed++));
    return kept.keys;
  }
}
