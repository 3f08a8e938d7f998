// The settings of aggregates, windows and limits: calls, orders, frames and counts.
import {
  type AggregateCall,
  type AggregateName,
  ALL_AGGREGATE_NAMES,
  aggregateCall,
  ascending,
  type Column,
  type ColumnFactory,
  castTo,
  columnList,
  descending,
  type Frame,
  isAggregateName,
  isInteger,
  isMoment,
  isNumber,
  type Limit,
  type Literal,
  type Logical,
  literal,
  type Order,
  type RangeBound,
  resolveAggregate,
  type Scalar,
  type SortKey,
  TRUE,
  type TypeName,
  WINDOW_FUNCTIONS,
  type Window,
  type WindowCall,
} from "../../algebra/index.js";
import { getOrAdd, uniqueBy, unlessItFails } from "../../support/index.js";
import type { Choices } from "./choices.js";
import type { ScalarMaker } from "./scalars.js";

const COMMON_AGGREGATES: readonly AggregateName[] = ["sum", "count", "min", "max", "avg"];
const aggregatesByType = new Map<TypeName, AggregateName[]>();

/** The aggregates of SQL that take this type, the common ones twice. */
function aggregatesOf(type: TypeName): AggregateName[] {
  return getOrAdd(aggregatesByType, type, () =>
    [...COMMON_AGGREGATES, ...ALL_AGGREGATE_NAMES.filter(isAggregateName)].filter((name) =>
      unlessItFails(() => resolveAggregate(name, type)),
    ),
  );
}

export class PartMaker {
  /** Stacked operators often sort or group alike, and many rules ask for that. */
  private lastOrder: Order = [];
  private lastGrouping: readonly Column[] = [];

  constructor(
    private readonly choices: Choices,
    private readonly factory: ColumnFactory,
    private readonly scalars: ScalarMaker,
    private readonly isFull: boolean,
  ) {}

  someOf(columns: readonly Column[], least: number): Column[] {
    const { choices, isFull, lastGrouping } = this;
    if (columns.length === 0) return [];
    const repeats =
      isFull && lastGrouping.length >= least && choices.oneIn(4) && lastGrouping.every((one) => columns.includes(one));
    const chosen = repeats
      ? lastGrouping
      : choices.several(least, isFull && choices.oneIn(4) ? 4 : 2, () => choices.pick(columns));
    this.lastGrouping = chosen;
    return [...new Set(chosen)];
  }

  /** Often by all columns, since a tie leaves a limit's result open. */
  order(columns: readonly Column[]): Order {
    const { choices, lastOrder } = this;
    if (this.isFull && lastOrder.length > 0 && lastOrder.every(({ column }) => columns.includes(column)) && choices.oneIn(2))
      return choices.oneIn(3) ? this.nearOrder(lastOrder) : lastOrder;
    const first = this.someOf(columns, 0);
    this.lastOrder = [...new Set(choices.oneIn(3) ? first : [...first, ...columns])].map((column) => this.sortKey(column));
    return this.lastOrder;
  }

  /** The order with one key turned, or cut off there. */
  nearOrder(order: Order): Order {
    if (order.length === 0) return order;
    const at = this.choices.oneIn(2) ? 0 : this.choices.below(order.length);
    return this.choices.oneIn(3) ? order.slice(0, at) : order.with(at, this.sortKey(order[at].column));
  }

  private sortKey(column: Column): SortKey {
    const key = this.choices.pick([ascending, descending])(column);
    return this.isFull && this.choices.oneIn(3) ? { ...key, nullsFirst: !key.nullsFirst } : key;
  }

  limit(input: Logical): Limit {
    const { choices, isFull } = this;
    const order = this.order(columnList(input));
    const count = choices.pick(isFull ? [1, 2, 1, 2, 0, 3, 4, 5, 7, 10, undefined] : [1, 2, 1, 2, 0]);
    const offset = choices.pick(isFull ? [0, 0, 0, 0, 1, 1, 2, 3, 5] : [0, 0, 1]);
    return { op: "limit", inputs: [input], order, count, offset: count === undefined ? Math.max(1, offset) : offset };
  }

  aggregateCall(columns: readonly Column[]): AggregateCall {
    const { choices, scalars, isFull } = this;
    const counts = choices.oneIn(isFull ? 5 : 3);
    const argument = counts ? TRUE : isFull && choices.oneIn(3) ? scalars.value(columns) : scalars.column(columns);
    const names =
      isFull && !counts ? aggregatesOf(argument.type) : isNumber(argument.type) ? COMMON_AGGREGATES : (["count"] as const);
    const filter = choices.oneIn(isFull ? 5 : 8) ? scalars.predicate(columns, 0) : undefined;
    return { ...aggregateCall(choices.pick(names), argument, this.factory), distinct: choices.oneIn(isFull ? 4 : 6), filter };
  }

  window(input: Logical): Window {
    const own = columnList(input);
    const call = this.choices.oneIn(3) ? { ...this.aggregateCall(own), distinct: false } : this.windowCall(own);
    const [partitionBy, order] = [this.isFull && this.choices.oneIn(3) ? [] : this.someOf(own, 0), this.order(own)];
    return this.framed({ op: "window", inputs: [input], partitionBy, order: uniqueBy(order, ({ column }) => column.id), call });
  }

  /** The window with a new frame. */
  framed(window: Window): Window {
    const { choices } = this;
    if (choices.oneIn(3)) return { ...window, frame: undefined };
    if (!this.isFull)
      return {
        ...window,
        frame: choices.pick<Frame>([
          { unit: "rows", start: -1, end: 1 },
          { unit: "range", start: 0 },
        ]),
      };
    const [first, last] = [choices.below(7) - 3, choices.below(7) - 3]
      .map((at) => (choices.oneIn(3) ? 0 : at))
      .sort((a, b) => a - b);
    const [start, end] = [first, last].map((at) => (choices.oneIn(3) ? undefined : at));
    if (choices.oneIn(2)) return { ...window, frame: { unit: "rows", start, end } };
    const type = window.order[0]?.column.type ?? "unknown";
    const hasDistances = (isNumber(type) || isMoment(type)) && choices.oneIn(2);
    const bound = (at: number | undefined): number | RangeBound | undefined => {
      if (!at || !hasDistances) return at && 0;
      const distance = isMoment(type)
        ? castTo(literal(`${Math.abs(at)} days`, "unknown"), { type: "interval" })
        : castTo(literal(`${Math.abs(at)}`, "unknown"), { type: isInteger(type) ? "integer" : type });
      return { following: at > 0, distance: distance as Literal };
    };
    // A distance is measured along a single key.
    const order = hasDistances ? window.order.slice(0, 1) : window.order;
    return { ...window, order, frame: { unit: "range", start: bound(start), end: bound(end) } };
  }

  windowCall(columns: readonly Column[], wanted?: WindowCall["name"]): WindowCall {
    const { choices, scalars, isFull } = this;
    const name =
      wanted ?? choices.pick(isFull ? WINDOW_FUNCTIONS : (["rank", "row_number", "dense_rank", "lag", "lead"] as const));
    const yielding = (type: TypeName, ...args: Scalar[]): WindowCall => ({ name, args, column: this.factory.create("w", type) });
    const count = (...options: (number | null)[]): Scalar => literal(isFull ? choices.pick(options) : 1, "integer");
    const value = scalars.column(columns);
    switch (name) {
      case "row_number":
      case "rank":
      case "dense_rank":
        return yielding("bigint");
      case "percent_rank":
      case "cume_dist":
        return yielding("double precision");
      case "ntile":
        return yielding("integer", count(1, 2, 2, 3, 4, null));
      case "lag":
      case "lead": {
        const sameType = columns.filter(({ type }) => type === value.type);
        const given =
          isFull && choices.oneIn(2) && (choices.oneIn(3) ? scalars.column(sameType, value) : scalars.constantLike(value));
        return yielding(value.type, value, count(1, 1, 1, 2, 3, 0, -1, null), given || literal(null, value.type));
      }
      case "first_value":
      case "last_value":
        return yielding(value.type, value);
      case "nth_value":
        return yielding(value.type, value, count(1, 1, 2, 2, 3, null));
    }
  }
}
