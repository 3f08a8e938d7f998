import { type ColumnId, ColumnSet, type Datum } from "../algebra/index.js";
import { getOrAdd, sum } from "../support/index.js";

export type Vector = readonly Datum[];

/** Positions in a batch. `NO_ROW` stands for a row of NULLs. */
export type Rows = Int32Array;
export const NO_ROW = -1;

export function gather(vector: Vector, rows: Rows): Datum[] {
  const gathered = new Array<Datum>(rows.length);
  for (let at = 0; at < rows.length; at++) gathered[at] = rows[at] === NO_ROW ? null : vector[rows[at]];
  return gathered;
}

/** Like `gather`, for positions. */
export function gatherRows(rows: Rows, picked: Rows): Rows {
  const gathered = new Int32Array(picked.length);
  for (let at = 0; at < picked.length; at++) gathered[at] = picked[at] === NO_ROW ? NO_ROW : rows[picked[at]];
  return gathered;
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
  return rows.subarray(0, count);
}

export function otherRows(rows: Rows, length: number): Rows {
  const isGiven = new Uint8Array(length);
  for (const row of rows) isGiven[row] = 1;
  return rowsWhere(length, (row) => !isGiven[row]);
}

/** Where some values are to be found: at these rows of this vector. */
type Location = readonly [vector: Vector, rows: Rows];

/**
 * Some rows, column by column. A column is worked out when first read, and only for the rows that are asked for. So
 * a value is copied once, however many filters, joins and sorts lie between its table and the operator that needs it.
 */
export class Batch {
  private readonly vectors = new Map<ColumnId, Vector>();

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
      (id) => joinVectors(parts.map((part) => part.column(id))),
      (id, some) => {
        const [vector, rows] = getOrAdd(locations, id, locateAll);
        return [vector, gatherRows(rows, some)];
      },
    );
  }

  column(id: ColumnId): Vector {
    return getOrAdd(this.vectors, id, this.load);
  }

  private locate(id: ColumnId, rows: Rows): Location {
    return this.trace && !this.vectors.has(id) ? this.trace(id, rows) : [this.column(id), rows];
  }

  pick(rows: Rows): Batch {
    return new Batch(
      rows.length,
      (id) => gather(...this.locate(id, rows)),
      (id, some) => this.locate(id, gatherRows(rows, some)),
    );
  }

  slice(start: number, end: number): Batch {
    const length = Math.max(0, Math.min(end, this.length) - start);
    if (length === this.length) return this;
    return new Batch(
      length,
      (id) => (this.trace ? gather(...this.locate(id, rowsBetween(start, start + length))) : this.column(id).slice(start, end)),
      (id, some) => this.locate(id, shifted(some, start)),
    );
  }

  /** These rows, with the given columns taken from another batch of the same length. */
  beside(other: Batch, columns: ColumnSet): Batch {
    const ownerOf = (id: ColumnId): Batch => (columns.has({ id }) ? other : this);
    return new Batch(
      this.length,
      (id) => ownerOf(id).column(id),
      (id, some) => ownerOf(id).locate(id, some),
    );
  }

  /** These rows, with more columns. */
  with(columns: readonly { readonly id: ColumnId }[], vectors: readonly Vector[]): Batch {
    return this.beside(Batch.of(columns, vectors, this.length), ColumnSet.of(columns));
  }

  /** A copy that keeps nothing alive but its own values. */
  detached(ids: readonly ColumnId[]): Batch {
    return Batch.ofIds(
      ids,
      ids.map((id) => this.column(id)),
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

function totalLength(parts: readonly { readonly length: number }[]): number {
  return sum(parts.map(({ length }) => length));
}

function joinVectors(vectors: readonly Vector[]): Vector {
  const whole = new Array<Datum>(totalLength(vectors));
  let at = 0;
  for (const vector of vectors) for (let row = 0; row < vector.length; row++) whole[at++] = vector[row];
  return whole;
}

function joinRows(parts: readonly Rows[]): Rows {
  const whole = new Int32Array(totalLength(parts));
  let at = 0;
  for (const rows of parts) {
    whole.set(rows, at);
    at += rows.length;
  }
  return whole;
}

/** Parts that stem from one vector, such as a table's column, need only their positions copied. */
function joinLocations(parts: readonly Location[]): Location {
  const source = parts[0]?.[0] ?? [];
  if (parts.every(([vector]) => vector === source)) return [source, joinRows(parts.map(([, rows]) => rows))];
  const values = joinVectors(parts.map((part) => gather(...part)));
  return [values, rowsBetween(0, values.length)];
}

function shifted(rows: Rows, offset: number): Rows {
  const result = new Int32Array(rows.length);
  for (let at = 0; at < rows.length; at++) result[at] = rows[at] === NO_ROW ? NO_ROW : rows[at] + offset;
  return result;
}

export const NO_ROWS = Batch.concat([]);
export const ONE_ROW = Batch.of([], [], 1);
