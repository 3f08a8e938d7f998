// What a user's operator works with while it runs.
import type { Column, Scalar } from "../scalar/scalar.js";
import type { Datum, Direction } from "../values/datum.js";
import type { Decimal } from "../values/decimal.js";
import type { AggregateCall, Row } from "./logical.js";

/** Some rows, column by column. */
export interface RowBatch {
  readonly length: number;
  /** The values of the column with this id. Do not change them. */
  column(id: number): readonly Datum[];
}

/** The running state of one aggregate, for groups that are numbered from zero. */
export interface GroupAccumulator {
  /** Adds each row of a batch to the group that is listed at its position. */
  add(batch: RowBatch, groups: ArrayLike<number>): void;
  /** The aggregate's value for each of so many groups, whether they had rows or not. */
  results(groups: number): readonly Datum[];
}

/** Exact arithmetic on `numeric` values. */
export interface DecimalArithmetic {
  add(a: Decimal, b: Decimal): Decimal;
  subtract(a: Decimal, b: Decimal): Decimal;
  multiply(a: Decimal, b: Decimal): Decimal;
  divide(a: Decimal, b: Decimal): Decimal;
  fromInt(value: number | bigint): Decimal;
  toNumber(value: Decimal): number;
}

/** The executor's own parts, so that a user's operator treats values as the built-in ones do. */
export interface ExecutionTools {
  /** The columns that the operator has to yield. */
  readonly columns: readonly Column[];
  /** The value of an expression for one row. */
  evaluate(scalar: Scalar, row: Row): Datum;
  /** The same for each row of a batch, which is much faster. */
  evaluateBatch(scalar: Scalar, batch: RowBatch): readonly Datum[];
  /** Negative if `a` comes first, as in a sort. By default that is ascending, with NULL last. */
  compare(a: Datum, b: Datum, direction?: Direction): number;
  /** A key for a `Map`, which is the same for two lists exactly when GROUP BY would put them together. */
  hashKey(values: readonly Datum[]): unknown;
  /** For an aggregate without DISTINCT. */
  accumulator(call: AggregateCall): GroupAccumulator;
  readonly decimal: DecimalArithmetic;
  /** A batch of these columns, with a list of values for each. */
  batch(columns: readonly Column[], values: readonly (readonly Datum[])[], length: number): RowBatch;
  /** The rows of a batch at these positions, where -1 stands for a row of NULLs. No value is copied until it is read. */
  pick(batch: RowBatch, positions: ArrayLike<number>): RowBatch;
  /** The rows of several batches as one. */
  concat(batches: Iterable<RowBatch>): RowBatch;
  /** All the rows of a stored table. Each column reads the table's column of its name. */
  readTable(name: string, columns: readonly Column[]): RowBatch;
  /** Runs an input afresh, with values for the logical operator's `suppliedColumns`. The operator has to declare its `runs`. */
  rerun(input: number, supplied: Row): Iterable<RowBatch>;
  /** Adds to a counter, which `explain` shows with `analyze`. */
  count(counter: string, amount: number): void;
}
