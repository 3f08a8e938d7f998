// Puts the windows that a SELECT's expressions have asked for into its plan.
import { type ColumnFactory, extend, type Logical, mapScalars, type Window } from "../algebra/index.js";
import { unsupported } from "../support/index.js";
import { ComputedColumns } from "./computed-columns.js";
import { type Grouping, ungroupedRows } from "./grouping.js";
import type { GroupingSets } from "./grouping-sets.js";
import type { Numbering, SortItem, WindowUse } from "./select-state.js";

export function addWindow(
  input: Logical,
  { call, frame, partitionBy, order }: WindowUse,
  { lift, liftWhole }: Grouping,
  factory: ColumnFactory,
): Logical {
  const keys = new ComputedColumns(input, factory);
  const settings = {
    partitionBy: partitionBy.map((key) => keys.add(liftWhole(key))),
    order: keys.order(order.map((item) => ({ ...item, value: liftWhole(item.value) }))),
  };
  return mapScalars<Window>({ op: "window", inputs: [extend(input, keys.items)], ...settings, call, frame }, lift);
}

const COUNTS_ROWS = /^(row_number|ntile|lag|lead|(first|last|nth)_value)$/;
const COUNTS_PEERS = /rank$|^cume_dist$/;

/** As in PostgreSQL, a window without an order of its own takes the rows in that of the subquery below. */
export function inOrderOfArrival(use: WindowUse, arrival: readonly SortItem[]): WindowUse {
  const { call, frame, order } = use;
  const seesOrder = frame?.unit === "rows" ? !COUNTS_PEERS.test(call.name) : COUNTS_ROWS.test(call.name);
  if (order.length > 0 || arrival.length === 0 || !seesOrder) return use;
  // Without an order, all rows are peers, so any RANGE is the whole partition.
  return { ...use, order: arrival, frame: frame?.unit === "rows" ? frame : { unit: "rows" } };
}

/** The windows that ordered aggregates read, over the rows before they are grouped. */
export function withNumberings(
  input: Logical,
  numberings: readonly Numbering[],
  sets: GroupingSets,
  factory: ColumnFactory,
): Logical {
  return numberings.reduce((below, { perGroup, ...use }) => {
    if (perGroup && sets.length > 1) unsupported("a percentile with grouping sets");
    return addWindow(below, { ...use, partitionBy: perGroup ? sets[0] : [] }, ungroupedRows(below), factory);
  }, input);
}
