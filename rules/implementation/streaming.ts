// How operators pass on what is asked of them: an order, and the wish for first rows.
import { build, derive, type Implementation, type Logical, type Order } from "../../toolkit/index.js";

/** For an operator that keeps its first input's order: any order of columns that come from there. */
export function passOrderTo(input: Logical): Implementation["inputOrders"] {
  return (required) => (required.every(({ column }) => derive.outputColumns(input).has(column)) ? [required] : undefined);
}

/** For an operator that needs an order itself, and keeps it. */
export function needOrder(order: Order): Implementation["inputOrders"] {
  return (required) => (build.satisfies(order, required) ? [order] : undefined);
}

/** For an operator that reads its first input only as far as its own rows are read, and any other input whole. */
export const streamFirst = (share: number): number[] => [share];
