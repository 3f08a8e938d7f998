// Functions that return a set of values.
import { fail } from "../../support/index.js";
import { isInfinite } from "../values/datetime.js";
import { type ArrayDatum, compareData, type Datum, type PresentDatum } from "../values/datum.js";
import * as decimal from "../values/decimal.js";
import type { Int } from "../values/integers.js";
import * as int from "../values/integers.js";
import * as interval from "../values/interval.js";
import { elementType, formatTypes, refuseOpaque, type TypeName } from "../values/types.js";
import { chooseOverload, type Signature } from "./overloads.js";

/** It yields nothing if an argument is NULL. */
interface SetFunction extends Signature {
  run(...args: never[]): Iterable<Datum>;
  /** How many values it yields, without making them. */
  count(...args: never[]): number;
}

const sizeOf = (datum: PresentDatum): number => (typeof datum === "object" ? decimal.toNumber(datum) : Number(datum));

function series<Value extends PresentDatum, Step extends PresentDatum>(
  type: TypeName,
  stepType: TypeName,
  add: (value: Value, step: Step) => Value,
  usualStep?: Step,
): SetFunction[] {
  function* run(start: Value, end: Value, step = usualStep as Step): Generator<Datum> {
    const sign = Math.sign(sizeOf(step)) || fail("invalidParameterValue", "step size cannot equal zero");
    if (isInfinite(start as Int) && sign * compareData(start, end) <= 0)
      fail("invalidParameterValue", "a series cannot start at infinity");
    for (let value = start; sign * compareData(value, end) <= 0; value = add(value, step)) yield value;
  }
  const count = (start: Value, end: Value, step = usualStep as Step): number =>
    Math.floor((sizeOf(end) - sizeOf(start)) / sizeOf(step)) + 1;
  const stepped = { parameters: [type, type, stepType], result: type, run, count };
  return usualStep === undefined ? [stepped] : [{ ...stepped, parameters: [type, type] }, stepped];
}

const SERIES = [
  ...series<Int, Int>("integer", "integer", int.add, 1),
  ...series<Int, Int>("bigint", "bigint", int.add, 1),
  ...series("numeric", "numeric", decimal.add, decimal.fromInt(1)),
  ...series("timestamp", "interval", interval.addTo),
  ...series("timestamptz", "interval", interval.addTo),
];

const listing = (parameters: TypeName[], result: TypeName, list: (...args: never[]) => readonly Datum[]): SetFunction[] =>
  elementType(parameters[0]) ? [{ parameters, result, run: list, count: (...args) => list(...args).length }] : [];
const subscripts = ({ shape }: ArrayDatum, dimension: number): number[] =>
  Array.from({ length: shape[dimension - 1] ?? 0 }, (_, at) => at + 1);

/** By name, the overloads for the type of the first argument. */
const SET_FUNCTIONS = {
  generate_series: () => SERIES,
  unnest: (array: TypeName) => listing([array], elementType(array) ?? array, ({ items }: ArrayDatum) => items),
  generate_subscripts: (array: TypeName) => listing([array, "integer"], "integer", subscripts),
};

/** The functions that return a set of values. */
export type SetFunctionName = "generate_series" | "unnest" | "generate_subscripts";

export function isSetFunction(name: string): name is SetFunctionName {
  return Object.hasOwn(SET_FUNCTIONS, name);
}

export function resolveSetFunction(name: SetFunctionName, types: readonly TypeName[]): SetFunction {
  refuseOpaque(types, `function ${name}`);
  return (
    chooseOverload(SET_FUNCTIONS[name](types[0] ?? "unknown"), types) ??
    fail("undefinedFunction", `${name} does not take (${formatTypes(types)})`)
  );
}
