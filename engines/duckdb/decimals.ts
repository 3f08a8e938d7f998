// Exact decimal arithmetic. Left to itself, DuckDB keeps a product of short decimals within 18 digits, and divides as floats.
import type { Term } from "../export/dialect.js";
import { MAX_DIGITS, QUOTIENT_SCALE } from "../export/fixed-scale.js";

// With a dot, as `v.a`, a table's column named v would hide the lambda's parameter.
const [A, B] = ["v['a']", "v['b']"];

const powerOfTen = (exponent: number): string => `CAST('1${"0".repeat(exponent)}' AS hugeint)`;
const widest = ({ sql, scale = 0 }: Term): string => `CAST(${sql} AS decimal(${MAX_DIGITS}, ${scale}))`;

/** 1.25 as 125. It goes through text, since multiplying by 100 would need room for the fraction twice. */
const unitsOf = (term: Term): string =>
  `CAST(${term.scale ? `replace(CAST(${widest(term)} AS text), '.', '')` : term.sql} AS hugeint)`;

/**
 * A decimal from a formula over the units of two others, which it calls `A` and `B`. The formula gives one digit more than a
 * quotient keeps, for the caller to round. A lambda is the only way to name a value inside an expression.
 */
function fromUnits(a: Term, b: Term, formula: string): string {
  const units = `list_transform([{a: ${unitsOf(a)}, b: ${unitsOf(b)}}], lambda v: ${formula})[1]`;
  return `CAST(${units} AS decimal(${MAX_DIGITS}, 0)) * 0.${"0".repeat(QUOTIENT_SCALE)}1`;
}

export function quotient(dividend: Term, divisor: Term): string {
  const shift = QUOTIENT_SCALE + 1 + (divisor.scale ?? 0) - (dividend.scale ?? 0);
  // Long division, a digit a step, for a dividend that has no room for so many zeros.
  const start = `list_transform(range(${shift + 1}), lambda step: {q: ${A} // ${B}, r: ${A} % ${B}})`;
  const long = `list_reduce(${start}, lambda s, step: {q: s['q'] * 10 + s['r'] * 10 // ${B}, r: s['r'] * 10 % ${B}}).q`;
  const hasRoom = shift > MAX_DIGITS ? "" : `WHEN abs(${A}) < ${powerOfTen(MAX_DIGITS - Math.max(0, shift))}`;
  const short = shift > 0 ? `${A} * ${powerOfTen(shift)} // ${B}` : `${A} // ${B} // ${powerOfTen(-shift)}`;
  const byZero = `WHEN ${A} IS NULL OR ${B} IS NULL THEN NULL WHEN ${B} = 0 THEN error('division by zero')`;
  return fromUnits(
    dividend,
    divisor,
    `CASE ${byZero} ${hasRoom && `${hasRoom} THEN ${short}`} ${shift > 0 ? `ELSE ${long}` : ""} END`,
  );
}

/** A product keeps every digit, unless a factor is as long as a quotient: more would leave no room before the point, and be noise. */
export function product(a: Term, b: Term): Pick<Term, "sql" | "scale"> {
  const [short, long] = [a.scale ?? 0, b.scale ?? 0].sort((x, y) => x - y);
  if (long !== QUOTIENT_SCALE || short === 0) return { sql: `${widest(a)} * ${widest(b)}`, scale: short + long };
  // This is a * b / d, in parts of which none is much greater than the result.
  const d = powerOfTen(short - 1);
  const parts = `${A} // ${d} * ${B} + ${A} % ${d} * (${B} // ${d}) + ${A} % ${d} * (${B} % ${d}) // ${d}`;
  return { sql: fromUnits(a, b, parts), scale: QUOTIENT_SCALE };
}

export const sumOrDifference = (a: Term, operator: string, b: Term): Pick<Term, "sql" | "scale"> => ({
  sql: `${widest(a)} ${operator} ${widest(b)}`,
  scale: Math.max(a.scale ?? 0, b.scale ?? 0),
});
