// The table of operators and functions: the built-in ones, and those that users register.
import * as z from "zod";
import { callback, didYouMean, fail, memoized, messageOf, unsupported, validate } from "../../support/index.js";
import type { Call } from "../scalar/scalar.js";
import { compareData, type Datum, notDistinctData } from "../values/datum.js";
import type { Int } from "../values/integers.js";
import { fromValue, toValue, type Value } from "../values/text-forms.js";
import { sameRepresentation, TYPE_NAMES, type TypeName } from "../values/types.js";
import { DATE_FUNCTIONS } from "./dates.js";
import { type Definitions, define, type ScalarFunction } from "./definition.js";
import { NUMBER_FUNCTIONS } from "./numbers.js";
import { chooseOverload } from "./overloads.js";
import { STRING_FUNCTIONS } from "./strings.js";

function extreme(sign: 1 | -1): ScalarFunction[] {
  const run = (a: Datum, b: Datum): Datum => (a === null || (b !== null && sign * compareData(b, a) > 0) ? b : a);
  return TYPE_NAMES.map((type) => define([type, type], type, run, { acceptsNull: true }));
}

const nullIfEqual = (a: Datum, b: Datum): Datum => (notDistinctData(a, b) ? null : a);

const GENERAL_FUNCTIONS: Definitions = {
  least: extreme(-1),
  greatest: extreme(1),
  nullif: TYPE_NAMES.flatMap((type) =>
    TYPE_NAMES.filter((other) => sameRepresentation(type, other)).map((other) =>
      define([type, other], type, nullIfEqual, { acceptsNull: true, yieldsNull: true }),
    ),
  ),
  row_count: [
    define(
      ["bigint"],
      "bigint",
      (count: Int) => (count < 0 ? fail("invalidRowCount", "LIMIT and OFFSET must not be negative") : count),
      { refuses: 0 },
    ),
  ],
};

const builtIn = new Map<string, readonly ScalarFunction[]>();
for (const [name, overloads] of [NUMBER_FUNCTIONS, STRING_FUNCTIONS, DATE_FUNCTIONS, GENERAL_FUNCTIONS].flatMap(Object.entries))
  builtIn.set(name, [...(builtIn.get(name) ?? []), ...overloads]);

export const BUILT_IN_FUNCTIONS: ReadonlyMap<string, readonly ScalarFunction[]> = builtIn;
const registered = new Map<string, readonly ScalarFunction[]>();

/** Well-known ones that the table lacks, so that their callers are not told of a typing mistake. */
const OTHER_POSTGRESQL_FUNCTIONS = new Set(
  `md5 sha256 encode decode format quote_ident quote_literal to_hex to_number regexp_match regexp_matches regexp_instr
   regexp_split_to_array regexp_split_to_table string_to_array array_to_string array_length unnest generate_series
   array_agg json_agg jsonb_agg json_build_object jsonb_build_object mode bit_and bit_or any_value factorial scale sinh
   cosh tanh setseed make_interval justify_days justify_hours justify_interval timezone overlaps clock_timestamp nextval
   currval gen_random_uuid pg_typeof version num_nulls num_nonnulls`.split(/\s+/),
);

export function resolveFunction(name: string, types: readonly TypeName[]): ScalarFunction {
  const overloads = builtIn.get(name) ?? registered.get(name);
  if (!overloads && (/^\W/.test(name) || OTHER_POSTGRESQL_FUNCTIONS.has(name)))
    unsupported(`${/^\W/.test(name) ? "operator" : "function"} ${name}`);
  if (!overloads)
    fail(
      "undefinedFunction",
      `function ${name} does not exist or is not supported${didYouMean(name, [...builtIn.keys(), ...registered.keys()])}`,
    );
  if (name === "to_char" && /^(real|double|interval)/.test(types[0])) unsupported(`to_char of ${types[0]}`);
  return chooseOverload(overloads, types) ?? fail("undefinedFunction", `${name} does not take (${types.join(", ")})`);
}

export const functionOf = memoized(
  ({ name, args }: Call): ScalarFunction =>
    resolveFunction(
      name,
      args.map((arg) => arg.type),
    ),
);

/** A scalar SQL function of your own, for `registerFunction` or a plugin's `functions`. */
export interface FunctionDefinition {
  /** In lower case, unless queries are to quote it. */
  readonly name: string;
  readonly parameters: readonly TypeName[];
  readonly result: TypeName;
  /** Values are as in a query's result. */
  run(...args: Value[]): Value;
  /** By default it is not called if an argument is NULL, and is NULL then. */
  readonly acceptsNull?: boolean;
  /** Whether two calls with the same arguments may differ. Then no call is moved, duplicated or folded. */
  readonly volatile?: boolean;
}

const definitionFormat = z.strictObject({
  name: z.string().regex(/^\w/),
  parameters: z.array(z.enum(TYPE_NAMES)),
  result: z.enum(TYPE_NAMES),
  run: callback<FunctionDefinition["run"]>(),
  acceptsNull: z.boolean().optional(),
  volatile: z.boolean().optional(),
});

/** Adds a function for all databases of the process. It replaces a registered one with the same name and parameters. */
export function registerFunction(definition: FunctionDefinition): void {
  const { name, parameters, result, run, ...traits } = validate(definitionFormat, definition, "function");
  if (builtIn.has(name)) fail("duplicateFunction", `"${name}" is a built-in function`);
  const onData = (...args: Datum[]): Datum => {
    try {
      return fromValue(run(...args.map((datum, at) => toValue(datum, parameters[at]))), result);
    } catch (error) {
      return fail("functionFailure", `function ${name} failed: ${messageOf(error)}`);
    }
  };
  const others = (registered.get(name) ?? []).filter((overload) => `${overload.parameters}` !== `${parameters}`);
  registered.set(name, [...others, define(parameters, result, onData, { ...traits, yieldsNull: true, refuses: true })]);
}
