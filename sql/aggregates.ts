// SQL's aggregates, in terms of the algebra's, which all take one argument.
import {
  type AggregateName,
  and,
  call,
  castTo,
  checkedComparison,
  ifElse,
  isAggregateName,
  isFloat,
  isNot,
  isNumber,
  literal,
  not,
  refuseOpaque,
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

const float = (value: Scalar): Scalar => castTo(value, { type: "double precision" });
const constant = (value: number): Scalar => literal(value, "double precision");
const isFiniteFloat = (value: Scalar): Scalar => checkedComparison(call("abs", [value]), "<", constant(Infinity));

/** NULL for a float that is not finite. A float's text has all its digits, where its cast to `numeric` would round. */
function exactly(value: Scalar): Scalar {
  if (!isFloat(value.type)) return castTo(value, { type: "numeric" });
  return ifElse(isFiniteFloat(value), castTo(castTo(float(value), { type: "text" }), { type: "numeric" }));
}

/** `corr` and its kin, from exact sums, so that no digits cancel. */
function association(name: string, [y, x]: readonly Scalar[], make: AggregateMaker): Scalar {
  refuseOpaque([y.type, x.type], name);
  if (!isNumber(y.type) || !isNumber(x.type)) fail("undefinedFunction", `${name} takes two numbers`);
  const isPair = and([isNot(y, null), isNot(x, null)]);
  const [count, sumOf] = [make("count", x, isPair), (value: Scalar): Scalar => make("sum", value, isPair)];
  const total = (value: Scalar): Scalar => float(sumOf(isFloat(value.type) ? float(value) : exactly(value)));
  /** The sum of the products of two deviations, times the count. */
  const spread = (a: Scalar, b: Scalar): Scalar => {
    const [p, q] = [exactly(a), exactly(b)];
    const exact = float(call("-", [call("*", [count, sumOf(call("*", [p, q]))]), call("*", [sumOf(p), sumOf(q)])]));
    const floats = [a, b].filter(({ type }) => isFloat(type));
    if (floats.length === 0) return exact;
    return ifElse(make("bool_or", not(and(floats.map(isFiniteFloat))), isPair), constant(Number.NaN), exact);
  };
  const isPositive = (value: Scalar): Scalar => checkedComparison(value, ">", constant(0));
  const quotient = (dividend: Scalar, divisor: Scalar): Scalar => ifElse(isPositive(divisor), call("/", [dividend, divisor]));
  const product = (a: Scalar, b: Scalar): Scalar => call("*", [a, b]);
  const bothVary = (): Scalar => and([isPositive(spread(x, x)), isPositive(spread(y, y))]);
  const slope = (): Scalar => quotient(spread(x, y), spread(x, x));
  switch (name) {
    case "corr":
      return ifElse(bothVary(), quotient(spread(x, y), call("sqrt", [product(spread(x, x), spread(y, y))])));
    case "regr_count":
      return count;
    case "regr_slope":
      return slope();
    case "regr_intercept":
      return quotient(call("-", [total(y), product(slope(), total(x))]), float(count));
    case "regr_r2": {
      const explained = quotient(product(spread(x, y), spread(x, y)), product(spread(x, x), spread(y, y)));
      // A level line fits perfectly.
      return ifElse(isPositive(spread(x, x)), ifElse(bothVary(), explained, constant(1)));
    }
    default:
      return quotient(spread(x, y), product(float(count), call("-", [float(count), constant(Number(name === "covar_samp"))])));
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
