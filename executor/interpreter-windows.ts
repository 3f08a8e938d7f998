// The definition of what a window function means. Each row looks at its whole partition afresh.
import {
  type AggregateCall,
  compareInOrder,
  type Datum,
  DEFAULT_FRAME,
  limitOf,
  positiveCount,
  type RangeBound,
  type Scalar,
  type Window,
} from "../algebra/index.js";

/** Rows in the window's order, known by their places. */
interface Partition {
  readonly length: number;
  valueAt(at: number, scalar: Scalar): Datum;
  aggregate(call: AggregateCall, places: readonly number[]): Datum;
}

export function windowValue(
  { call, order, frame = DEFAULT_FRAME }: Window,
  { length, valueAt, aggregate }: Partition,
  own: number,
): Datum {
  const places = Array.from({ length }, (_, at) => at);
  const compare = (a: number, b: number): number =>
    order.reduce((sign, key) => sign || compareInOrder(valueAt(a, key.column), valueAt(b, key.column), key), 0);
  /** Negative for a row before the bound, and positive for one after it. */
  const sideOf = (at: number, bound: number | RangeBound | undefined): number => {
    if (bound === undefined) return 0;
    if (typeof bound === "number") return frame.unit === "rows" ? at - (own + bound) : compare(at, own);
    const [key, limit] = limitOf(order[0], bound);
    return compareInOrder(valueAt(at, key), valueAt(own, limit), order[0]);
  };
  const framed = places.filter((at) => sideOf(at, frame.start) >= 0 && sideOf(at, frame.end) <= 0);
  if ("argument" in call) return aggregate(call, framed);

  const [first, second, third] = call.args;
  const firstArgumentAt = (at: number | undefined): Datum => (at === undefined ? null : valueAt(at, first));
  const earlier = places.filter((at) => compare(at, own) < 0);
  switch (call.name) {
    case "row_number":
      return own + 1;
    case "rank":
      return earlier.length + 1;
    case "dense_rank":
      return earlier.filter((at) => compare(at, at + 1) < 0).length + 1;
    case "percent_rank":
      return earlier.length / Math.max(1, length - 1);
    case "cume_dist":
      return places.filter((at) => compare(at, own) <= 0).length / length;
    case "ntile": {
      // Dealing the rows out like cards gives each tile its size.
      const tiles = positiveCount(call.name, valueAt(0, first));
      return tiles === null ? null : places.map((at) => (at % tiles) + 1).sort((a, b) => a - b)[own];
    }
    case "lag":
    case "lead": {
      const distance = valueAt(own, second);
      const at = own + (call.name === "lag" ? -1 : 1) * Number(distance);
      return distance === null ? null : at in places ? valueAt(at, first) : valueAt(own, third);
    }
    case "first_value":
      return firstArgumentAt(framed.at(0));
    case "last_value":
      return firstArgumentAt(framed.at(-1));
    case "nth_value":
      return firstArgumentAt(framed[(positiveCount(call.name, valueAt(own, second)) ?? 0) - 1]);
  }
}
