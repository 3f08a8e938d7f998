import { isFloat, isNumber, type TypeName, widensTo } from "../values/types.js";

export interface Signature {
  readonly parameters: readonly TypeName[];
  readonly result: TypeName;
  readonly variadic?: boolean;
}

/**
 * The overload that PostgreSQL would choose: among those that the arguments widen to, the one with the most exact
 * matches, and then with the most preferred types. Ties go to the first listed.
 */
export function chooseOverload<S extends Signature>(overloads: readonly S[], types: readonly TypeName[]): S | undefined {
  let best: S | undefined;
  let bestScore = -1;
  for (const overload of overloads) {
    const { parameters, variadic } = overload;
    if (variadic && types.length >= parameters.length) return overload;
    if (parameters.length !== types.length || !types.every((type, index) => widensTo(type, parameters[index]))) continue;
    const score = types.reduce((total, type, index) => total + fit(type, parameters[index], types), 0);
    if (score > bestScore) [best, bestScore] = [overload, score];
  }
  return best;
}

/** What an untyped argument becomes if several overloads would take it. */
const PREFERRED: readonly TypeName[] = ["text", "double precision", "timestamptz"];

function fit(type: TypeName, parameter: TypeName, all: readonly TypeName[]): number {
  if (type === parameter) return 100;
  if (type === "unknown") return all.includes(parameter) ? 10 : Number(PREFERRED.includes(parameter));
  // A real that meets another kind of number is computed in double precision, so that neither loses digits.
  if (isNumber(type) && isFloat(parameter)) return parameter === "real" ? -100 : 1;
  // A date gets a zone, unless it meets a timestamp or is moved by an interval.
  return Number(type === "date" && parameter === "timestamptz" && !(all.length === 2 && all.includes("interval")));
}
