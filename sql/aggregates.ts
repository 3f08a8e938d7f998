// SQL's aggregates, in terms of the algebra's, which all take one argument.
import {
  type AggregateName,
  and,
  call,
  castTo,
  checkedComparison,
  coalesce,
  ifElse,
  isAggregateName,
  isNot,
  isNumber,
  literal,
  type Scalar,
  typed,
} from "../algebra/index.js";
import { fail } from "../support/index.js";

/** Aggregates the rows that meet the condition, and returns the result's column. */
export type AggregateMaker = (name: AggregateName, argument: Scalar, condition?: Scalar) => Scalar;

const SYNONYMS = new Map([
  ["every", "bool_and"],
  ["variance", "var_samp"],
  ["stddev", "stddev_samp"],
]);

/** From exact sums, so that no digits cancel. */
function association(name: string, args: readonly Scalar[], make: AggregateMaker): Scalar {
  if (!args.every(({ type }) => isNumber(type))) fail("undefinedFunction", `${name} takes two numbers`);
  const [y, x] = args.map((arg) => castTo(arg, { type: "numeric" }));
  const isPair = and(args.map((arg) => isNot(arg, null)));
  const [count, sumOf] = [make("count", x, isPair), (value: Scalar): Scalar => make("sum", value, isPair)];
  const float = (value: Scalar): Scalar => castTo(value, { type: "double precision" });
  const spread = (a: Scalar, b: Scalar): Scalar =>
    float(call("-", [call("*", [count, sumOf(call("*", [a, b]))]), call("*", [sumOf(a), sumOf(b)])]));
  const quotient = (dividend: Scalar, divisor: Scalar): Scalar =>
    ifElse(checkedComparison(divisor, ">", literal(0, "integer")), call("/", [dividend, divisor]));
  const spreads = (): Scalar => call("*", [spread(x, x), spread(y, y)]);
  const slope = (): Scalar => quotient(spread(x, y), spread(x, x));
  switch (name) {
    case "corr":
      return quotient(spread(x, y), call("sqrt", [spreads()]));
    case "regr_count":
      return count;
    case "regr_slope":
      return slope();
    case "regr_intercept":
      return quotient(call("-", [float(sumOf(y)), call("*", [slope(), float(sumOf(x))])]), float(count));
    case "regr_r2":
      // A level line fits perfectly.
      return ifElse(
        isNot(slope(), null),
        coalesce([quotient(call("*", [spread(x, y), spread(x, y)]), spreads()), float(literal(1, "integer"))]),
      );
    default:
      return quotient(
        spread(x, y),
        call("*", [float(count), float(call("-", [count, literal(Number(name === "covar_samp"), "integer")]))]),
      );
  }
}

/** Undefined if the name is no aggregate's. */
export function spellAggregate(written: string, args: readonly Scalar[], make: AggregateMaker): Scalar | undefined {
  const name = SYNONYMS.get(written) ?? written;
  const arity = isAggregateName(name)
    ? 1
    : /^(corr|covar_(pop|samp)|regr_(count|slope|intercept|r2))$/.test(name)
      ? 2
      : undefined;
  if (arity === undefined) return undefined;
  if (args.length !== arity) fail("undefinedFunction", `${written} takes ${arity === 1 ? "one argument" : "two arguments"}`);
  if (isAggregateName(name)) return make(name, typed(args[0]));
  return association(name, args, make);
}
