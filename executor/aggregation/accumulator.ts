import {
  type AggregateCall,
  type AggregateFunction,
  type Datum,
  type Decimal,
  ifElse,
  resolveAggregate,
} from "../../algebra/index.js";
import type { Batch, Vector } from "../batch.js";
import type { ExecutionContext } from "../context.js";
import { evaluateVector } from "../expressions.js";

/** What an aggregate folds: NULL, which it ignores, for the rows that fail its FILTER. */
export function argumentOf({ argument, filter }: AggregateCall, batch: Batch, context: ExecutionContext): Vector {
  return evaluateVector(filter ? ifElse(filter, argument) : argument, batch, context);
}

export function statesOf({ start }: AggregateFunction, values: Vector): Vector {
  return start ? values.map((value) => (value === null ? null : start(value))) : values;
}

function grown(numbers: Float64Array, length: number, filler: number): Float64Array {
  const longer = new Float64Array(length).fill(filler, numbers.length);
  longer.set(numbers);
  return longer;
}

/** The running state of one aggregate, for groups that are numbered from zero. */
export class Accumulator {
  private readonly function: AggregateFunction;
  private readonly states: Datum[] = [];
  private counts: Float64Array = new Float64Array(4);
  /** Decimals of one scale are added up as bare numbers for as long as that is exact. NaN stands for none so far. */
  private units: Float64Array = new Float64Array(4).fill(Number.NaN);
  private scale?: number;
  private readonly method: "count" | "add decimals" | "fold";

  constructor({ name, argument: { type } }: AggregateCall) {
    this.function = resolveAggregate(name, type);
    const adds = name === "sum" || name === "avg" || name === "add_sums";
    this.method = name === "count" ? "count" : adds && type === "numeric" ? "add decimals" : "fold";
  }

  /** Makes room for groups that have no values yet. */
  extendTo(groups: number): void {
    while (this.states.length < groups) this.states.push(null);
    if (groups <= this.counts.length) return;
    this.counts = grown(this.counts, 2 * groups, 0);
    if (this.method === "add decimals") this.units = grown(this.units, 2 * groups, Number.NaN);
  }

  add(values: Vector, groups: Int32Array): void {
    const { counts } = this;
    for (let row = 0; row < values.length; row++) if (values[row] !== null) counts[groups[row]]++;
    if (this.method === "add decimals") this.addDecimals(values as readonly (Decimal | null)[], groups);
    else if (this.method === "fold") {
      const states = statesOf(this.function, values);
      for (let row = 0; row < states.length; row++) this.fold(groups[row], states[row]);
    }
  }

  /** Takes in what `partials` gave. */
  merge([states, counts]: readonly Vector[], groups: Int32Array): void {
    for (const [row, state] of states.entries()) {
      this.fold(groups[row], state);
      this.counts[groups[row]] += counts[row] as number;
    }
  }

  partials(firstGroup = 0): [states: Vector, counts: Vector] {
    const counts = [...this.counts.subarray(firstGroup, this.states.length)];
    return [counts.map((_, at) => this.stateOf(firstGroup + at)), counts];
  }

  results(): Vector {
    return this.states.map((_, group) => this.function.finish(this.stateOf(group), this.counts[group]));
  }

  private fold(group: number, value: Datum): void {
    const state = this.states[group];
    if (value !== null) this.states[group] = state === null ? value : this.function.step(state, value);
  }

  private addDecimals(values: readonly (Decimal | null)[], groups: Int32Array): void {
    this.scale ??= values.find((value) => value !== null)?.scale;
    const { units, scale } = this;
    for (let row = 0; row < values.length; row++) {
      const value = values[row];
      if (value === null) continue;
      const group = groups[row];
      if (value.scale !== scale || typeof value.units !== "number") this.fold(group, value);
      else if (Math.abs(units[group] + value.units) <= Number.MAX_SAFE_INTEGER) units[group] += value.units;
      else {
        this.states[group] = this.stateOf(group);
        units[group] = value.units;
      }
    }
  }

  private stateOf(group: number): Datum {
    const state = this.states[group];
    if (this.scale === undefined || Number.isNaN(this.units[group])) return state;
    const pending = { units: this.units[group], scale: this.scale };
    return state === null ? pending : this.function.step(state, pending);
  }
}
