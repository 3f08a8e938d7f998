import { hashKey, isFloat, isPhysicalJoin } from "../../algebra/index.js";
import { nodesOf } from "../../support/index.js";
import { type Dialect, inDoubleQuotes, inSingleQuotes, type Term } from "../export/dialect.js";
import { FixedScaleExpressions, MAX_DIGITS, QUOTIENT_SCALE } from "../export/fixed-scale.js";

const powerOfTen = (exponent: number): string =>
  exponent < 0 ? `0.${"1".padStart(-exponent, "0")}` : "1".padEnd(exponent + 1, "0");

/** DuckDB would give NULL or infinity. */
function unlessByZero(dividend: Term, divisor: Term, sql: string): string {
  if (divisor.value !== undefined && hashKey(divisor.value) !== 0) return sql;
  return `CASE WHEN ${divisor.sql} = 0 AND ${dividend.sql} IS NOT NULL THEN error('division by zero') ELSE ${sql} END`;
}

/** DuckDB divides decimals as floats, so they are divided as integers, to one digit more than is kept. */
function exactQuotient(dividend: Term, divisor: Term): string {
  const units = ({ sql, scale = 0 }: Term): string =>
    `CAST(CAST(${sql} AS decimal(${MAX_DIGITS}, ${scale})) * ${powerOfTen(scale)} AS hugeint)`;
  const shift = QUOTIENT_SCALE + 1 + (divisor.scale ?? 0) - (dividend.scale ?? 0);
  const [up, down] = [shift, -shift].map((exponent) => powerOfTen(Math.max(0, exponent)));
  return `CAST(${units(dividend)} * ${up} // (${units(divisor)} * ${down}) AS decimal(${MAX_DIGITS}, 0)) * ${powerOfTen(-QUOTIENT_SCALE - 1)}`;
}

export const duckDbExpressions = new FixedScaleExpressions({
  name: "DuckDB",
  types: {},
  quoteText: inSingleQuotes,
  divide: (a, b) =>
    unlessByZero(a, b, a.type === "numeric" ? exactQuotient(a, b) : `${a.sql} ${isFloat(a.type) ? "/" : "//"} ${b.sql}`),
  remainder: (a, b) => unlessByZero(a, b, `(${a.sql} % ${b.sql})`),
  roundHalfEven: (sql) => `round_even(${sql}, 0)`,
  daysBetween: (start, end) => `${end} - ${start}`,
});

export const duckDbDialect: Dialect = {
  expressions: duckDbExpressions,
  quoteName: inDoubleQuotes,
  joinKeywords: { semi: "SEMI", anti: "ANTI" },
  materialized: "MATERIALIZED ",
  lacks: ["indexes", "ImplementMergeJoin", "FetchWideColumnsLate"],
  settingsFor(plan) {
    // SQL cannot ask a semi or anti join to build on the side that it keeps. Only DuckDB's own choice of sides can.
    const needsItsChoice = nodesOf(plan).some((node) => isPhysicalJoin(node) && /^right-(semi|anti)$/.test(node.kind));
    // The deliminator lets a NULL of the outer query match in a correlated EXISTS.
    const disabled = ["join_order", "deliminator", ...(needsItsChoice ? [] : ["build_side_probe_side"])];
    return [`SET disabled_optimizers = '${disabled}'`];
  },
};
