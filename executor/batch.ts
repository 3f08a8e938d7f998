import { type ColumnId, ColumnSet, type Datum } from "../algebra/index.js";
import {
  concatIntegers,
  concatVectors,
  gatherIntegers,
  NO_ROW,
  PlainVector,
  totalLength,
  type Vector,
} from "../storage/index.js";
import { fail, getOrAdd, rememberingLast } from "../support/index.js";

export { NO_ROW };

/** Positions in a batch. `NO_ROW` stands for a row of NULLs. */
export type Rows = Int32Array;

export function gatherRows(rows: Rows, picked: Rows): Rows {
  return gatherIntegers(rows, picked, NO_ROW);
}

export function repeat<T>(value: T, length: number): T[] {
  return new Array<T>(length).fill(value);
}

export function rowsBetween(start: number, end: number): Rows {
  const rows = new Int32Array(end - start);
  for (let at = 0; at < rows.length; at++) rows[at] = start + at;
  return rows;
}

export function rowsWhere(length: number, test: (row: number) => boolean): Rows {
  const rows = new Int32Array(length);
  let count = 0;
  for (let row = 0; row < length; row++) if (test(row)) rows[count++] = row;
  return count === length ? rows : rows.slice(0, count);
}

export function otherRows(rows: Rows, length: number): Rows {
  const isGiven = new Uint8Array(length);
  for (const row of rows) isGiven[row] = 1;
  return rowsWhere(length, (row) => !isGiven[row]);
}

const NO_VALUES = new PlainVector([]);

/** Where some values are to be found: at these rows of this vector. */
type Location = readonly [vector: Vector, rows: Rows];

/**
 * Some rows, column by column. A column is worked out when first read, and only for the rows that are asked for. So
 * a value is copied once, however many filters, joins and sorts lie between its table and the operator that needs it.
 */
export class Batch {
  private readonly vectors = new Map<ColumnId, Vector>();
  private arrays?: Map<ColumnId, readonly Datum[]>;

  constructor(
    readonly length: number,
    private readonly load: (id: ColumnId) => Vector,
    private readonly trace?: (id: ColumnId, rows: Rows) => Location,
  ) {}

  static of(columns: readonly { readonly id: ColumnId }[], vectors: readonly Vector[], length: number): Batch {
    return new Batch(length, (id) => vectors[columns.findIndex((column) => column.id === id)]);
  }

  static concat(batches: Iterable<Batch>): Batch {
    const parts = [...batches];
    if (parts.length === 1) return parts[0];
    const locations = new Map<ColumnId, Location>();
    const locateAll = (id: ColumnId): Location =>
      joinLocations(parts.map((part) => part.locate(id, rowsBetween(0, part.length))));
    return new Batch(
      totalLength(parts),
      (id) => concatVectors(parts.map((part) => part.vector(id))),
      (id, some) => {
        const [vector, rows] = getOrAdd(locations, id, locateAll);
        return [vector, gatherRows(rows, some)];
      },
    );
  }

  vector(id: ColumnId): Vector {
    return getOrAdd(this.vectors, id, this.load);
  }

  /** For results and for users' operators. The built-in ones read `vector`. */
  column(id: ColumnId): readonly Datum[] {
    this.arrays ??= new Map();
    // A user may ask for a column that the batch lacks.
    return getOrAdd(this.arrays, id, () => this.vector(id)?.toArray());
  }

  private locate(id: ColumnId, rows: Rows): Location {
    if (this.trace && !this.vectors.has(id)) return this.trace(id, rows);
    const vector: Vector | undefined = this.vector(id);
    if (vector) return [vector, rows];
    // Where a user's operator has an empty input, its batch may not know its columns. Rows of NULLs need none.
    return rows.every((row) => row === NO_ROW) ? [NO_VALUES, rows] : fail("undefinedColumn", `a batch has no column #${id}`);
  }

  private gather(id: ColumnId, rows: Rows): Vector {
    const [vector, places] = this.locate(id, rows);
    return vector.gather(places);
  }

  pick(rows: Rows): Batch {
    // One column after another is mostly read for the same rows.
    const ownRows = rememberingLast((some: Rows) => gatherRows(rows, some));
    return new Batch(
      rows.length,
      (id) => this.gather(id, rows),
      (id, some) => this.locate(id, ownRows(some)),
    );
  }

  slice(start: number, end: number): Batch {
    const length = Math.max(0, Math.min(end, this.length) - start);
    if (length === this.length) return this;
    if (this.trace) return this.pick(rowsBetween(start, start + length));
    const ownRows = rememberingLast((some: Rows) => shifted(some, start));
    return new Batch(
      length,
      (id) => this.vector(id).slice(start, end),
      (id, some) => this.locate(id, ownRows(some)),
    );
  }

  /** These rows, with the given columns taken from another batch of the same length. */
  beside(other: Batch, columns: ColumnSet): Batch {
    const ownerOf = (id: ColumnId): Batch => (columns.has({ id }) ? other : this);
    return new Batch(
      this.length,
      (id) => ownerOf(id).vector(id),
      (id, some) => ownerOf(id).locate(id, some),
    );
  }

  /** These rows, with more columns. */
  with(columns: readonly { readonly id: ColumnId }[], vectors: readonly Vector[]): Batch {
    return this.beside(Batch.of(columns, vectors, this.length), ColumnSet.of(columns));
  }

  /** The columns worked out, so that the batches that they were traced through can go. */
  detached(ids: readonly ColumnId[]): Batch {
    return Batch.ofIds(
      ids,
      ids.map((id) => this.vector(id)),
      this.length,
    );
  }

  static ofIds(ids: readonly ColumnId[], vectors: readonly Vector[], length: number): Batch {
    return new Batch(length, (id) => vectors[ids.indexOf(id)]);
  }

  *split(size: number): Generator<Batch> {
    for (let start = 0; start < this.length; start += size) yield this.slice(start, start + size);
  }
}

/** Parts that stem from one vector, such as a table's column, need only their positions copied. */
function joinLocations(parts: readonly Location[]): Location {
  const source = parts[0]?.[0] ?? NO_VALUES;
  if (parts.every(([vector]) => vector === source)) return [source, concatIntegers(parts.map(([, rows]) => rows))];
  const values = concatVectors(parts.map(([vector, rows]) => vector.gather(rows)));
  return [values, rowsBetween(0, values.length)];
}

function shifted(rows: Rows, offset: number): Rows {
  const result = new Int32Array(rows.length);
  for (let at = 0; at < rows.length; at++) result[at] = rows[at] === NO_ROW ? NO_ROW : rows[at] + offset;
  return result;
}

export const NO_ROWS = Batch.concat([]);
export const ONE_ROW = Batch.of([], [], 1);
