import {
  type AggregateCall,
  type AggregateFunction,
  type Datum,
  type Decimal,
  ifElse,
  type PresentDatum,
  resolveAggregate,
} from "../../algebra/index.js";
import type { Batch, Vector } from "../batch.js";
import type { ExecutionContext } from "../context.js";
import { evaluateVector } from "../expressions.js";

/** What an aggregate folds: NULL, which it ignores, for the rows that fail its FILTER. */
export function argumentOf({ argument, filter }: AggregateCall, batch: Batch, context: ExecutionContext): Vector {
  return evaluateVector(filter ? ifElse(filter, argument) : argument, batch, context);
}

/** The running state of one aggregate, for groups that are numbered from zero. */
export class Accumulator {
  private readonly function: AggregateFunction;
  private readonly states: Datum[] = [];
  private readonly counts: number[] = [];
  /** Decimals of one scale are added up as bare numbers for as long as that is exact, and only then join the state. */
  private readonly units: number[] = [];
  private scale?: number;
  private readonly method: "count" | "add decimals" | "fold";

  constructor({ name, argument: { type } }: AggregateCall) {
    this.function = resolveAggregate(name, type);
    const adds = name === "sum" || name === "avg" || name === "add_sums";
    this.method = name === "count" ? "count" : adds && type === "numeric" ? "add decimals" : "fold";
  }

  /** Makes room for groups that have no values yet. */
  extendTo(groups: number): void {
    while (this.counts.length < groups) {
      this.states.push(null);
      this.counts.push(0);
      if (this.method === "add decimals") this.units.push(Number.NaN);
    }
  }

  add(values: Vector, groups: Int32Array): void {
    const { counts, method } = this;
    for (let row = 0; row < values.length; row++) {
      const value = values[row];
      if (value === null) continue;
      counts[groups[row]]++;
      if (method === "fold") this.fold(groups[row], value);
      else if (method === "add decimals") this.addDecimal(groups[row], value as Decimal);
    }
  }

  /** Takes in what `partials` gave. */
  merge([states, counts]: readonly Vector[], groups: Int32Array): void {
    for (const [row, state] of states.entries()) {
      if (state !== null) this.fold(groups[row], state);
      this.counts[groups[row]] += counts[row] as number;
    }
  }

  partials(firstGroup = 0): [states: Vector, counts: Vector] {
    const counts = this.counts.slice(firstGroup);
    return [counts.map((_, at) => this.stateOf(firstGroup + at)), counts];
  }

  results(): Vector {
    return this.counts.map((count, group) => this.function.finish(this.stateOf(group), count));
  }

  private fold(group: number, value: PresentDatum): void {
    const state = this.states[group];
    this.states[group] = state === null ? value : this.function.step(state, value);
  }

  private addDecimal(group: number, value: Decimal): void {
    this.scale ??= value.scale;
    if (value.scale === this.scale && typeof value.units === "number") {
      const total = (this.units[group] || 0) + value.units;
      if (Math.abs(total) > Number.MAX_SAFE_INTEGER) this.states[group] = this.stateOf(group);
      this.units[group] = Math.abs(total) > Number.MAX_SAFE_INTEGER ? value.units : total;
    } else this.fold(group, value);
  }

  private stateOf(group: number): Datum {
    const state = this.states[group];
    if (this.scale === undefined || Number.isNaN(this.units[group])) return state;
    const pending = { units: this.units[group], scale: this.scale };
    return state === null ? pending : this.function.step(state, pending);
  }
}
