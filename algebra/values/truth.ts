// Three-valued logic.
import { compareData, type Datum, equalData, notDistinctData, type PresentDatum } from "./datum.js";

/** All but the last yield NULL if either side is NULL. */
export type ComparisonOperator = "=" | "<>" | "<" | "<=" | ">" | ">=" | "is not distinct from";

export type Truth = boolean | null;

function strict(test: (a: PresentDatum, b: PresentDatum) => boolean): (a: Datum, b: Datum) => Truth {
  return (a, b) => (a === null || b === null ? null : test(a, b));
}

export const COMPARISONS: Record<ComparisonOperator, (a: Datum, b: Datum) => Truth> = {
  "=": strict(equalData),
  "<>": strict((a, b) => !equalData(a, b)),
  "<": strict((a, b) => compareData(a, b) < 0),
  "<=": strict((a, b) => compareData(a, b) <= 0),
  ">": strict((a, b) => compareData(a, b) > 0),
  ">=": strict((a, b) => compareData(a, b) >= 0),
  "is not distinct from": notDistinctData,
};

/** Three-valued OR if `decisive` is true, and AND if it is false. Stops at the first item that decides. */
export function combineTruths<T>(items: Iterable<T>, decisive: boolean, truthOf: (item: T) => Datum): Truth {
  let result: Truth = !decisive;
  for (const item of items) {
    const truth = truthOf(item);
    if (truth === decisive) return decisive;
    if (truth === null) result = null;
  }
  return result;
}
