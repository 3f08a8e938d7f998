// `$1` takes its type from where it stands, like a quoted literal. As in PostgreSQL, its first use settles that for the others.
import { castTo, missingParameter, type Parameter, type Scalar, type TypeName, valueFor, whenTyped } from "../algebra/index.js";
import { CascadesError } from "../support/index.js";
import type { Binder } from "./scope.js";

export function bindParameter(number: number, { parameters, parameterTypes }: Binder): Scalar {
  const parameter: Parameter = { kind: "parameter", type: "unknown", args: [], number };
  const value = number < 1 ? missingParameter(parameter) : parameters ? valueFor(parameter, parameters) : parameter;
  const settled = parameterTypes?.get(number);
  if (settled) return castTo(value, { type: settled });
  return whenTyped(value, (type) => parameterTypes?.set(number, parameterTypes.get(number) ?? type));
}

/** Where no one type suits all the uses of a parameter, PostgreSQL refuses the query. Here each use then takes its own. */
export function withSettledParameters<T>(bind: (parameterTypes?: Map<number, TypeName>) => T): T {
  const types = new Map<number, TypeName>();
  try {
    return bind(types);
  } catch (error) {
    if (types.size === 0 || !(error instanceof CascadesError)) throw error;
    return bind();
  }
}
