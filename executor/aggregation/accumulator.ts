import {
  type AggregateCall,
  type AggregateFunction,
  type AggregateName,
  type Datum,
  ifElse,
  isInteger,
  resolveAggregate,
} from "../../algebra/index.js";
import { NumberVector, PlainVector, type Vector } from "../../storage/index.js";
import type { Batch } from "../batch.js";
import { vectorOf } from "../computed.js";
import type { ExecutionContext } from "../context.js";
import { evaluateVector } from "../expressions.js";
import { BareSums, countValues, grown } from "../kernels/sums.js";

const ADDING: readonly AggregateName[] = ["sum", "avg", "add_sums", "add_counts"];

/** What an aggregate folds: NULL, which it ignores, for the rows that fail its FILTER. */
export function argumentOf({ argument, filter }: AggregateCall, batch: Batch, context: ExecutionContext): Vector {
  return evaluateVector(filter ? ifElse(filter, argument) : argument, batch, context);
}

export function statesOf({ start }: AggregateFunction, values: readonly Datum[]): readonly Datum[] {
  return start ? values.map((value) => (value === null ? null : start(value))) : values;
}

/** The running state of one aggregate, for groups that are numbered from zero. */
export class Accumulator {
  private readonly function: AggregateFunction;
  private groupCount = 0;
  private counts: Float64Array = new Float64Array(0);
  /** A group's state is what `states` has for it together with what `sums` has. Either may have nothing. */
  private readonly states: Datum[] = [];
  private readonly sums?: BareSums;

  constructor(private readonly call: AggregateCall) {
    const { type } = call.argument;
    this.function = resolveAggregate(call.name, type);
    if (ADDING.includes(call.name) && (type === "numeric" || isInteger(type)))
      this.sums = new BareSums(type === "numeric", (group, sum) => this.fold(group, sum));
  }

  /** Makes room for groups that have no values yet. */
  extendTo(groups: number): void {
    this.groupCount = Math.max(this.groupCount, groups);
    if (groups <= this.counts.length) return;
    this.counts = grown(this.counts, Math.max(groups, 2 * this.counts.length), 0);
    this.sums?.extendTo(this.counts.length);
  }

  add(values: Vector, groups: Int32Array): void {
    if (this.sums?.add(values, groups, this.counts)) return;
    countValues(values, groups, this.counts);
    if (this.call.name === "count") return;
    const states = statesOf(this.function, values.toArray());
    for (let row = 0; row < states.length; row++) this.fold(groups[row], states[row]);
  }

  /** Takes in what `partials` gave. */
  merge([states, counts]: readonly Vector[], groups: Int32Array): void {
    for (let row = 0; row < states.length; row++) {
      this.fold(groups[row], states.at(row));
      this.counts[groups[row]] += counts.at(row) as number;
    }
  }

  partials(firstGroup = 0): [states: Vector, counts: Vector] {
    return [this.statesFrom(firstGroup), new NumberVector(this.counts.slice(firstGroup, this.groupCount))];
  }

  results(): Vector {
    const { name, argument } = this.call;
    const [states, counts] = this.partials();
    if (name === "count") return counts;
    const isStateTheResult = this.sums && name === "sum" && argument.type !== "bigint";
    if (isStateTheResult) return states;
    return vectorOf(states.toArray().map((state, group) => this.function.finish(state, this.counts[group])));
  }

  private both(state: Datum, other: Datum): Datum {
    return state === null || other === null ? (state ?? other) : this.function.step(state, other);
  }

  private fold(group: number, value: Datum): void {
    const { states } = this;
    while (states.length <= group) states.push(null);
    states[group] = this.both(states[group], value);
  }

  private statesFrom(firstGroup: number): Vector {
    const sums = this.sums?.between(firstGroup, this.groupCount);
    if (sums && this.states.length === 0) return sums;
    const states = new Array<Datum>(this.groupCount - firstGroup);
    for (let at = 0; at < states.length; at++) states[at] = this.both(this.states[firstGroup + at] ?? null, sums?.at(at) ?? null);
    return sums ? vectorOf(states) : new PlainVector(states);
  }
}
