// SQL's aggregates, in terms of the algebra's, which all take one argument.
import {
  type AggregateName,
  and,
  call,
  castTo,
  checkedComparison,
  fail,
  ifElse,
  isAggregateName,
  isNot,
  isNumber,
  literal,
  type Scalar,
  typed,
} from "../algebra/index.js";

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
  const freedom = call("-", [count, literal(Number(name === "covar_samp"), "integer")]);
  const divisor =
    name === "corr" ? call("sqrt", [call("*", [spread(x, x), spread(y, y)])]) : call("*", [float(count), float(freedom)]);
  return ifElse(checkedComparison(divisor, ">", literal(0, "integer")), call("/", [spread(x, y), divisor]));
}

/** Undefined if the name is no aggregate's. */
export function spellAggregate(written: string, args: readonly Scalar[], make: AggregateMaker): Scalar | undefined {
  const name = SYNONYMS.get(written) ?? written;
  const arity = isAggregateName(name) ? 1 : /^(corr|covar_pop|covar_samp)$/.test(name) ? 2 : undefined;
  if (arity === undefined) return undefined;
  if (args.length !== arity) fail("undefinedFunction", `${written} takes ${arity === 1 ? "one argument" : "two arguments"}`);
  if (isAggregateName(name)) return make(name, typed(args[0]));
  return association(name, args, make);
}
