import type { ColumnId, ColumnSet, Datum } from "../algebra/index.js";

export type Vector = readonly Datum[];

/** Positions in a batch. `NO_ROW` stands for a row of NULLs. */
export type Rows = ArrayLike<number>;
export const NO_ROW = -1;

export const BATCH_SIZE = 2048;

export function gather(vector: Vector, rows: Rows): Datum[] {
  const gathered = new Array<Datum>(rows.length);
  for (let at = 0; at < rows.length; at++) gathered[at] = rows[at] === NO_ROW ? null : vector[rows[at]];
  return gathered;
}

export function repeat<T>(value: T, length: number): T[] {
  return new Array<T>(length).fill(value);
}

export function rowsWhere(length: number, test: (row: number) => boolean): number[] {
  const rows: number[] = [];
  for (let row = 0; row < length; row++) if (test(row)) rows.push(row);
  return rows;
}

/** Some rows, column by column. A column is worked out when first read, so one that nothing reads is never copied. */
export class Batch {
  private readonly vectors = new Map<ColumnId, Vector>();

  constructor(
    readonly length: number,
    private readonly load: (id: ColumnId) => Vector,
  ) {}

  static of(columns: readonly { readonly id: ColumnId }[], vectors: readonly Vector[], length: number): Batch {
    return new Batch(length, (id) => vectors[columns.findIndex((column) => column.id === id)]);
  }

  static concat(batches: Iterable<Batch>): Batch {
    const parts = [...batches];
    if (parts.length === 1) return parts[0];
    const length = parts.reduce((total, part) => total + part.length, 0);
    return new Batch(length, (id) => {
      const whole = new Array<Datum>(length);
      let at = 0;
      for (const part of parts) for (const datum of part.column(id)) whole[at++] = datum;
      return whole;
    });
  }

  column(id: ColumnId): Vector {
    let vector = this.vectors.get(id);
    if (!vector) {
      vector = this.load(id);
      this.vectors.set(id, vector);
    }
    return vector;
  }

  pick(rows: Rows): Batch {
    return new Batch(rows.length, (id) => gather(this.column(id), rows));
  }

  slice(start: number, end: number): Batch {
    const length = Math.max(0, Math.min(end, this.length) - start);
    return length === this.length ? this : new Batch(length, (id) => this.column(id).slice(start, end));
  }

  /** These rows, with the given columns taken from another batch of the same length. */
  beside(other: Batch, columns: ColumnSet): Batch {
    return new Batch(this.length, (id) => (columns.has({ id }) ? other : this).column(id));
  }

  *split(): Generator<Batch> {
    for (let start = 0; start < this.length; start += BATCH_SIZE) yield this.slice(start, start + BATCH_SIZE);
  }
}
