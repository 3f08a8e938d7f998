import { fail } from "../../support/index.js";
import { arrayOf, concatenated } from "../values/arrays.js";
import { fitFloat } from "../values/casts.js";
import { type ArrayDatum, compareData, type Datum, type PresentDatum } from "../values/datum.js";
import type { Decimal } from "../values/decimal.js";
import * as decimal from "../values/decimal.js";
import { sqrt } from "../values/decimal-math.js";
import type { Int } from "../values/integers.js";
import * as int from "../values/integers.js";
import type { Interval } from "../values/interval.js";
import * as interval from "../values/interval.js";
import { elementType, formatType, isFloat, isInteger, isNumber, refuseOpaque, type TypeName } from "../values/types.js";
import { divideInterval } from "./dates.js";

const SPREADS = ["var_samp", "var_pop", "stddev_samp", "stddev_pop"] as const;
const AGGREGATE_NAMES = ["count", "sum", "avg", "min", "max", "bool_and", "bool_or", ...SPREADS] as const;
/** SQL cannot name the last three. Two finish a count or a sum that was computed in parts, and one joins texts or arrays in their order. */
export const ALL_AGGREGATE_NAMES = [...AGGREGATE_NAMES, "add_counts", "add_sums", "concat_sorted"] as const;
/** The aggregates of SQL, and those that combine their partial results. */
export type AggregateName = (typeof ALL_AGGREGATE_NAMES)[number];

export function isAggregateName(name: string): name is AggregateName {
  return (AGGREGATE_NAMES as readonly string[]).includes(name);
}

/** An aggregate as a fold over the values that are not NULL. */
export interface AggregateFunction {
  readonly result: TypeName;
  /** The state of a single value. By default, the value. */
  readonly start?: (value: PresentDatum) => PresentDatum;
  /** Puts two states together. */
  readonly step: (state: PresentDatum, other: PresentDatum) => PresentDatum;
  /** The state is NULL if there were no values. */
  readonly finish: (state: Datum, count: number) => Datum;
}

type Step = AggregateFunction["step"];
const keepState = (state: Datum): Datum => state;

const finite = (value: number): number =>
  Number.isFinite(value) ? value : fail("numericValueOutOfRange", "value out of range: overflow");

function adder(type: TypeName): Step {
  if (isInteger(type)) return (a, b) => int.add(a as Int, b as Int);
  if (type === "interval") return (a, b) => interval.add(a as Interval, b as Interval);
  if (type === "numeric") return (a, b) => decimal.add(a as Decimal, b as Decimal);
  return (a, b) => {
    const total = (a as number) + (b as number);
    return Number.isFinite(a) && Number.isFinite(b) ? finite(total) : total;
  };
}

function toDecimal(total: PresentDatum): Decimal {
  return typeof total === "object" ? total : decimal.fromInt(total as Int);
}

function sumOf(type: TypeName): AggregateFunction {
  const step = adder(type);
  if (type === "bigint") return { result: "numeric", step, finish: (total) => (total === null ? null : toDecimal(total)) };
  if (type === "real")
    return { result: type, step, finish: (total) => (total === null ? null : fitFloat(total as number, type)) };
  return { result: isInteger(type) ? "bigint" : type, step, finish: keepState };
}

const fractionalType = (type: TypeName): TypeName =>
  isFloat(type) ? "double precision" : type === "interval" ? type : "numeric";

function averageOf(type: TypeName): AggregateFunction {
  const finish = (total: Datum, count: number): Datum => {
    if (total === null) return null;
    if (type === "interval") return divideInterval(total as Interval, count);
    return isFloat(type) ? (total as number) / count : decimal.divide(toDecimal(total), decimal.fromInt(count));
  };
  return { result: fractionalType(type), step: adder(type), finish };
}

/** As a Decimal, the sum of the values. Floats are added exactly too, so no digits cancel. */
interface Moments extends Decimal {
  readonly squares: Decimal;
}

/** The state is NaN once a float was not finite. */
function spreadOf(name: (typeof SPREADS)[number], type: TypeName): AggregateFunction {
  const momentsOf = (total: Decimal, squares: Decimal): Moments => ({ ...total, squares });
  const finish = (state: Datum, count: number): Datum => {
    const freedom = name.endsWith("samp") ? count - 1 : count;
    if (state === null || freedom === 0) return null;
    if (typeof state !== "object") return Number.NaN;
    const deviations = decimal.subtract(
      decimal.multiply(decimal.fromInt(count), (state as Moments).squares),
      decimal.multiply(state, state),
    );
    const variance =
      deviations.units === 0 ? decimal.fromInt(0) : decimal.divide(deviations, decimal.fromInt(int.multiply(count, freedom)));
    if (isFloat(type)) return finite(decimal.toNumber(variance)) ** (name.startsWith("var") ? 1 : 0.5);
    return name.startsWith("var") ? variance : sqrt(variance, variance.scale);
  };
  return {
    result: fractionalType(type),
    start(value) {
      const exact = isFloat(type) ? decimal.parse(String(value)) : toDecimal(value);
      return exact ? momentsOf(exact, decimal.multiply(exact, exact)) : Number.NaN;
    },
    step: (a, b) =>
      typeof a === "object" && typeof b === "object"
        ? momentsOf(decimal.add(a, b), decimal.add((a as Moments).squares, (b as Moments).squares))
        : Number.NaN,
    finish,
  };
}

/** No text holds a NUL, so one can keep the texts apart until the end. */
const CONCAT_SORTED: AggregateFunction = {
  result: "text",
  step: (a, b) => `${a}\0${b}`,
  finish: (texts) => (texts === null ? null : (texts as string).split("\0").sort(compareData).join("")),
};

/** A state's `items` are the arrays so far. States are not shared, since no window has this aggregate, so one can grow in place. */
function concatSortedArrays(type: TypeName): AggregateFunction {
  const partsOf = (state: PresentDatum): ArrayDatum[] => (state as ArrayDatum).items as ArrayDatum[];
  return {
    result: type,
    start: (array) => arrayOf([array]),
    step(state, other) {
      for (const part of partsOf(other)) partsOf(state).push(part);
      return state;
    },
    finish: (state) => (state === null ? null : concatenated(partsOf(state).toSorted(compareData))),
  };
}

function extremeOf(type: TypeName, sign: 1 | -1): AggregateFunction {
  return { result: type, step: (best, value) => (sign * compareData(value, best) > 0 ? value : best), finish: keepState };
}

export function resolveAggregate(name: AggregateName, type: TypeName): AggregateFunction {
  if (name === "count") return { result: "bigint", step: (state) => state, finish: (_, count) => count };
  refuseOpaque([type], `the aggregate ${name}`);
  if (name === "add_counts") return { result: type, step: adder(type), finish: (total) => total ?? 0 };
  if (name === "add_sums") return sumOf(type === "bigint" ? "integer" : type);
  if (name === "concat_sorted") return elementType(type) ? concatSortedArrays(type) : CONCAT_SORTED;
  const spread = SPREADS.find((known) => known === name);
  if (spread && isNumber(type)) return spreadOf(spread, type);
  const adds = isNumber(type) || type === "interval";
  if (name === "sum" && adds) return sumOf(type);
  if (name === "avg" && adds) return averageOf(type);
  if (name === (type === "boolean" ? "bool_and" : "min")) return extremeOf(type, -1);
  if (name === (type === "boolean" ? "bool_or" : "max")) return extremeOf(type, 1);
  return fail("undefinedFunction", `${name} does not take (${formatType({ type })})`);
}
