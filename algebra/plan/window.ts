// Window functions, and the frames of rows that they see.
import { fail } from "../../support/index.js";
import { formatScalar } from "../scalar/format.js";
import type { Column, Literal, Scalar } from "../scalar/scalar.js";
import { call, castTo, checkedComparison } from "../scalar/typing.js";
import type { Datum } from "../values/datum.js";
import { isInteger } from "../values/types.js";
import type { SortKey } from "./order.js";

export const WINDOW_FUNCTIONS = [
  "row_number",
  "rank",
  "dense_rank",
  "percent_rank",
  "cume_dist",
  "ntile",
  "lag",
  "lead",
  "first_value",
  "last_value",
  "nth_value",
] as const;

/** A call of a window function that is no aggregate, such as `rank()`. `lag` and `lead` always have three arguments. */
export interface WindowCall {
  readonly column: Column;
  readonly name: (typeof WINDOW_FUNCTIONS)[number];
  readonly args: readonly Scalar[];
}

/** A bound such as `RANGE 5 PRECEDING`: how far the sort key may be from that of the current row. */
export interface RangeBound {
  readonly following: boolean;
  readonly distance: Literal;
}

/**
 * The rows that a window function sees. A number is an offset from the current row; in RANGE, 0 means the rows that tie
 * with it. A bound that is left out is the start or the end of the partition.
 */
export interface Frame {
  readonly unit: "rows" | "range";
  readonly start?: number | RangeBound;
  readonly end?: number | RangeBound;
}

export const DEFAULT_FRAME: Frame = { unit: "range", end: 0 };

/** A row's key, and the key at which its frame stops, in one type. Integers are widened, so that nothing overflows. */
export function limitOf(
  { column, descending }: SortKey,
  { following, distance }: RangeBound,
): readonly [key: Scalar, limit: Scalar] {
  const key = isInteger(column.type) ? castTo(column, { type: "numeric" }) : column;
  return checkedComparison(key, "=", call(following === descending ? "-" : "+", [key, distance])).args;
}

/** The argument of `ntile` or `nth_value`. */
export function positiveCount(name: string, count: Datum): number | null {
  return count === null || Number(count) > 0
    ? (count as number | null)
    : fail("invalidWindowArgument", `argument of ${name} must be greater than zero`);
}

export function formatFrame(frame: Frame | undefined, spell: (distance: Literal) => string = formatScalar): string {
  const bound = (at: number | RangeBound): string => {
    if (typeof at !== "number") return `${spell(at.distance)} ${at.following ? "FOLLOWING" : "PRECEDING"}`;
    return at === 0 ? "CURRENT ROW" : `${Math.abs(at)} ${at > 0 ? "FOLLOWING" : "PRECEDING"}`;
  };
  if (!frame) return "";
  const start = frame.start === undefined ? "UNBOUNDED PRECEDING" : bound(frame.start);
  const end = frame.end === undefined ? "UNBOUNDED FOLLOWING" : bound(frame.end);
  return `${frame.unit.toUpperCase()} BETWEEN ${start} AND ${end}`;
}
