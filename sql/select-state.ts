import type { WindowDef } from "libpg-query";
import type { AggregateCall, Column, ColumnId, Direction, Scalar, Window } from "../algebra/index.js";

export interface SortItem extends Direction {
  readonly value: Scalar;
}

export interface WindowUse extends Pick<Window, "call" | "frame"> {
  readonly partitionBy: readonly Scalar[];
  readonly order: readonly SortItem[];
}

export interface Numbering extends Omit<WindowUse, "partitionBy"> {
  /** Whether it starts anew in each group. */
  readonly perGroup: boolean;
}

/** What the expressions of one SELECT ask its plan to compute beforehand. */
export interface SelectState {
  /** By `aggregateKey`, so that a repeated aggregate is computed once. */
  readonly aggregates: Map<string, AggregateCall>;
  readonly windows: WindowUse[];
  /** For aggregates that take their rows in an order. */
  readonly numberings: Numbering[];
  /** The calls of `grouping()`, and the columns that stand for them. */
  readonly groupings: { readonly column: Column; readonly keys: readonly Scalar[] }[];
  /** The order in which FROM yields its rows, if it has one. */
  readonly arrival: readonly SortItem[];
  readonly namedWindows: readonly WindowDef[];
  /** Where a column was last named, in case it turns out not to be grouped. */
  readonly mentions: Map<ColumnId, number | undefined>;
}
