// Window functions over one whole partition, in linear time.
import {
  type AggregateCall,
  compareInOrder,
  type Datum,
  DEFAULT_FRAME,
  limitOf,
  type PlanOf,
  positiveCount,
  resolveAggregate,
} from "../../algebra/index.js";
import { argumentOf, statesOf } from "../aggregation/accumulator.js";
import { type Batch, type Rows, rowsBetween } from "../batch.js";
import type { ExecutionContext } from "../context.js";
import { evaluateValues } from "../expressions.js";

/** For each row, where a stretch of rows starts and ends. */
interface Stretches {
  readonly start: Rows;
  readonly end: Rows;
}

function peersOf(startsPeers: readonly number[]): Stretches {
  const { length } = startsPeers;
  const [start, end] = [new Int32Array(length), new Int32Array(length)];
  for (let row = 0; row < length; row++) start[row] = startsPeers[row] ? row : start[row - 1];
  for (let row = length - 1; row >= 0; row--) end[row] = row === length - 1 || startsPeers[row + 1] ? row + 1 : end[row + 1];
  return { start, end };
}

function framesOf(
  { frame = DEFAULT_FRAME, order }: PlanOf<"window">,
  rows: Batch,
  peers: Stretches,
  context: ExecutionContext,
): Stretches {
  const { length } = rows;
  const edges = (side: "start" | "end"): Rows => {
    const [bound, past] = [frame[side], Number(side === "end")];
    if (bound === undefined) return new Int32Array(length).fill(past * length);
    if (typeof bound === "number")
      return frame.unit === "range"
        ? peers[side]
        : rowsBetween(0, length).map((row) => Math.max(0, Math.min(length, row + bound + past)));
    const [keys, limits] = limitOf(order[0], bound).map((scalar) => evaluateValues(scalar, rows, context));
    let edge = 0;
    return Int32Array.from(limits, (limit) => {
      while (edge < length && compareInOrder(keys[edge], limit, order[0]) < past) edge++;
      // Adding months is not quite monotonic: a late hour of 30 January can pass an early one of the 31st.
      while (edge > 0 && compareInOrder(keys[edge - 1], limit, order[0]) >= past) edge--;
      return edge;
    });
  };
  return { start: edges("start"), end: edges("end") };
}

/** A frame is split in two: the states of all suffixes of its older part, and a running state for the rest. */
function sliding(call: AggregateCall, values: readonly Datum[], frames: Stretches): Datum[] {
  const aggregate = resolveAggregate(call.name, call.argument.type);
  const states = statesOf(aggregate, values);
  const both = (a: Datum, b: Datum): Datum => (a === null || b === null ? (a ?? b) : aggregate.step(a, b));
  const counts = [0];
  for (const value of values) counts.push(counts[counts.length - 1] + Number(value !== null));
  const suffixes = new Array<Datum>(values.length);
  let [oldest, split, reached, running]: [number, number, number, Datum] = [0, 0, 0, null];
  return values.map((_, row) => {
    const [start, end] = [frames.start[row], frames.end[row]];
    if (start >= end) return aggregate.finish(null, 0);
    if (start >= split || start < oldest || end < reached) {
      [oldest, split, reached, running] = [start, end, end, null];
      for (let at = end - 1; at >= start; at--) suffixes[at] = both(states[at], at + 1 < end ? suffixes[at + 1] : null);
    }
    while (reached < end) running = both(running, states[reached++]);
    return aggregate.finish(both(suffixes[start], running), counts[end] - counts[start]);
  });
}

/** The first tiles get one row more than the others. */
function tileOf(row: number, length: number, tiles: number): number {
  const [size, larger] = [Math.floor(length / tiles), length % tiles];
  return 1 + Math.floor(row < larger * (size + 1) ? row / (size + 1) : (row - larger) / size);
}

export function valuesOver(
  plan: PlanOf<"window">,
  rows: Batch,
  startsPeers: readonly number[],
  context: ExecutionContext,
): Datum[] {
  const [{ call }, { length }, peers] = [plan, rows, peersOf(startsPeers)];
  const frames = framesOf(plan, rows, peers, context);
  if ("argument" in call) return sliding(call, argumentOf(call, rows, context).toArray(), frames);
  const [first, second, third] = call.args.map((arg) => evaluateValues(arg, rows, context));
  const inFrame = (row: number, at: number): Datum => (at >= frames.start[row] && at < frames.end[row] ? first[at] : null);
  return startsPeers.map((_, row): Datum => {
    switch (call.name) {
      case "percent_rank":
        return peers.start[row] / Math.max(1, length - 1);
      case "cume_dist":
        return peers.end[row] / length;
      case "ntile": {
        const tiles = positiveCount(call.name, first[0]);
        return tiles && tileOf(row, length, tiles);
      }
      case "lag":
      case "lead": {
        const at = row + (call.name === "lag" ? -1 : 1) * Number(second[row]);
        return second[row] === null ? null : at >= 0 && at < length ? first[at] : third[row];
      }
      case "last_value":
        return inFrame(row, frames.end[row] - 1);
      default:
        return inFrame(row, frames.start[row] + (second ? (positiveCount(call.name, second[row]) ?? 0) - 1 : 0));
    }
  });
}
