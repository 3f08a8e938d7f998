import type { Datum } from "../values/datum.js";
import type { TypeName } from "../values/types.js";
import type { Signature } from "./overloads.js";

/** By default a function is NULL exactly when an argument is, and raises no error but overflow. */
export interface Traits {
  /** It is called with NULLs too. */
  readonly acceptsNull?: boolean;
  /** It can be NULL though no argument is. */
  readonly yieldsNull?: boolean;
  /** It refuses some values. A number is the position of an argument that is safe if it is positive. */
  readonly refuses?: true | number;
  /** Each call may give another result. */
  readonly volatile?: boolean;
  /** Its last parameter repeats, and takes values of any type as their text. */
  readonly variadic?: boolean;
  /** It sees the trailing spaces of a `char(n)`. */
  readonly seesPadding?: boolean;
}

export interface ScalarFunction extends Signature, Traits {
  readonly run: (...args: Datum[]) => Datum;
}

/** By name, a function's overloads. */
export type Definitions = Record<string, readonly ScalarFunction[]>;

/** By name, what makes the overloads for any one type or its arrays, and for a number of arguments. */
export type GenericDefinitions = Record<string, (type: TypeName, count: number) => readonly ScalarFunction[]>;

export function define(
  parameters: readonly TypeName[],
  result: TypeName,
  run: (...args: never[]) => Datum,
  traits: Traits = {},
): ScalarFunction {
  return { parameters, result, run: run as ScalarFunction["run"], ...traits };
}

export const REFUSES: Traits = { refuses: true };
