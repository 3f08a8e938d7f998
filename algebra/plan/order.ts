import type { Column } from "../scalar/scalar.js";
import type { Direction } from "../values/datum.js";

/** One key of an ORDER BY. */
export interface SortKey extends Direction {
  readonly column: Column;
}

/** A sort order, most significant key first. The empty list means any order. */
export type Order = readonly SortKey[];

export function ascending(column: Column): SortKey {
  return { column, descending: false, nullsFirst: false };
}

export function descending(column: Column): SortKey {
  return { column, descending: true, nullsFirst: true };
}

export function orderColumns(order: Order): Column[] {
  return order.map((key) => key.column);
}

export function orderKey(order: Order): string {
  return order.map((key) => `${key.column.id}${key.descending ? "-" : "+"}${key.nullsFirst ? "^" : "$"}`).join("");
}

/** Rows sorted by `delivered` are also sorted by each of its prefixes. */
export function satisfies(delivered: Order, required: Order): boolean {
  if (required.length > delivered.length) return false;
  for (let at = 0; at < required.length; at++) {
    const [have, want] = [delivered[at], required[at]];
    if (have.column.id !== want.column.id || have.descending !== want.descending || have.nullsFirst !== want.nullsFirst)
      return false;
  }
  return true;
}
