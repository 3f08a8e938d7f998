// What is refused for its size. Each limit is far above real use, and far below what would exhaust the stack or the heap.
import { fail } from "../support/index.js";

const LIMITS = {
  "characters of SQL text": 20_000_000,
  "levels of nesting": 1000,
  "operators in an operand of BETWEEN, IN or CASE": 10_000,
  "tables in a query": 5000,
  "columns in a table": 1600,
  "columns in a query, with its views and WITH queries expanded": 300_000,
  "rounds of a recursive query, which may be endless": 1_000_000,
  "rows of a recursive query, which may be endless": 16_000_000,
};

export const limitOn = (what: keyof typeof LIMITS): number => LIMITS[what];

export function checkLimit(what: keyof typeof LIMITS, amount: number): void {
  if (amount > LIMITS[what]) exceedLimit(what);
}

export function exceedLimit(what: keyof typeof LIMITS): never {
  return fail(
    what === "levels of nesting" ? "statementTooComplex" : "programLimitExceeded",
    `there can be at most ${LIMITS[what].toLocaleString("en-US")} ${what}`,
  );
}
