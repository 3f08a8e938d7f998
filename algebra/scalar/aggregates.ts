import { fail } from "../errors.js";
import { compareData, type Datum, type PresentDatum } from "../values/datum.js";
import type { Decimal } from "../values/decimal.js";
import * as decimal from "../values/decimal.js";
import type { Int } from "../values/integers.js";
import * as int from "../values/integers.js";
import { isFloat, isInteger, isNumber, type TypeName } from "../values/types.js";

const AGGREGATE_NAMES = ["count", "sum", "avg", "min", "max", "bool_and", "bool_or"] as const;
/** The last two, which SQL cannot name, finish a count or a sum that was computed in parts. */
export type AggregateName = (typeof AGGREGATE_NAMES)[number] | "add_counts" | "add_sums";

export function isAggregateName(name: string): name is AggregateName {
  return (AGGREGATE_NAMES as readonly string[]).includes(name);
}

/** An aggregate as a fold over the values that are not NULL. */
export interface AggregateFunction {
  readonly result: TypeName;
  /** Folds one more value into the state, which starts as the first value. */
  readonly step: (state: PresentDatum, value: PresentDatum) => PresentDatum;
  /** The state is NULL if there were no values. */
  readonly finish: (state: Datum, count: number) => Datum;
}

type Step = AggregateFunction["step"];
const keepState = (state: Datum): Datum => state;

function adder(type: TypeName): Step {
  if (isInteger(type)) return (a, b) => int.add(a as Int, b as Int);
  if (type === "numeric") return (a, b) => decimal.add(a as Decimal, b as Decimal);
  return (a, b) => (a as number) + (b as number);
}

function toDecimal(total: PresentDatum): Decimal {
  return typeof total === "object" ? total : decimal.fromInt(total as Int);
}

function sumOf(type: TypeName): AggregateFunction {
  const step = adder(type);
  if (type === "bigint") return { result: "numeric", step, finish: (total) => (total === null ? null : toDecimal(total)) };
  if (type === "real") return { result: type, step, finish: (total) => (total === null ? null : Math.fround(total as number)) };
  return { result: isInteger(type) ? "bigint" : type, step, finish: keepState };
}

function averageOf(type: TypeName): AggregateFunction {
  const finish = (total: Datum, count: number): Datum => {
    if (total === null) return null;
    return isFloat(type) ? (total as number) / count : decimal.divide(toDecimal(total), decimal.fromInt(count));
  };
  return { result: isFloat(type) ? "double precision" : "numeric", step: adder(type), finish };
}

function extremeOf(type: TypeName, sign: 1 | -1): AggregateFunction {
  return { result: type, step: (best, value) => (sign * compareData(value, best) > 0 ? value : best), finish: keepState };
}

export function resolveAggregate(name: AggregateName, type: TypeName): AggregateFunction {
  if (name === "count") return { result: "bigint", step: (state) => state, finish: (_, count) => count };
  if (name === "add_counts") return { result: type, step: adder(type), finish: (total) => total ?? 0 };
  if (name === "add_sums") return sumOf(type === "bigint" ? "integer" : type);
  if (name === "sum" && isNumber(type)) return sumOf(type);
  if (name === "avg" && isNumber(type)) return averageOf(type);
  if (name === (type === "boolean" ? "bool_and" : "min")) return extremeOf(type, -1);
  if (name === (type === "boolean" ? "bool_or" : "max")) return extremeOf(type, 1);
  return fail("undefinedFunction", `${name} does not take (${type})`);
}
