// The table of operators and functions: the built-in ones, and those that users register.
import * as z from "zod";
import { callback, didYouMean, fail, getOrAdd, memoized, messageOf, unsupported, validate } from "../../support/index.js";
import type { Call } from "../scalar/scalar.js";
import { compareData, type Datum, notDistinctData } from "../values/datum.js";
import type { Int } from "../values/integers.js";
import { fromValue, toValue, type Value } from "../values/text-forms.js";
import {
  arrayType,
  elementType,
  formatTypes,
  isTypeName,
  refuseOpaque,
  sameRepresentation,
  TYPE_NAMES,
  type TypeName,
} from "../values/types.js";
import { ARRAY_FUNCTIONS, GENERIC_ARRAY_FUNCTIONS } from "./arrays.js";
import { BYTE_FUNCTIONS } from "./bytes.js";
import { DATE_FUNCTIONS } from "./dates.js";
import { type Definitions, define, type GenericDefinitions, type ScalarFunction } from "./definition.js";
import { NUMBER_FUNCTIONS } from "./numbers.js";
import { chooseOverload } from "./overloads.js";
import { STRING_FUNCTIONS } from "./strings.js";

/** The overloads for a type and for its arrays. */
const andForArrays = (overload: (type: TypeName) => ScalarFunction) => (type: TypeName) =>
  [type, arrayType(type)].map((one) => overload(one));

function extreme(sign: 1 | -1): GenericDefinitions[string] {
  const run = (a: Datum, b: Datum): Datum => (a === null || (b !== null && sign * compareData(b, a) > 0) ? b : a);
  return andForArrays((type) => define([type, type], type, run, { acceptsNull: true }));
}

const nullIf = (type: TypeName, other = type): ScalarFunction =>
  define([type, other], type, (a: Datum, b: Datum) => (notDistinctData(a, b) ? null : a), {
    acceptsNull: true,
    yieldsNull: true,
  });

const GENERIC_FUNCTIONS = new Map(
  Object.entries({ ...GENERIC_ARRAY_FUNCTIONS, least: extreme(-1), greatest: extreme(1), nullif: andForArrays(nullIf) }),
);

const GENERAL_FUNCTIONS: Definitions = {
  nullif: TYPE_NAMES.flatMap((type) =>
    TYPE_NAMES.filter((other) => other !== type && sameRepresentation(type, other)).map((other) => nullIf(type, other)),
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

const plain = new Map<string, readonly ScalarFunction[]>();
const GROUPS = [NUMBER_FUNCTIONS, STRING_FUNCTIONS, DATE_FUNCTIONS, BYTE_FUNCTIONS, ARRAY_FUNCTIONS, GENERAL_FUNCTIONS];
for (const [name, overloads] of GROUPS.flatMap(Object.entries)) plain.set(name, [...(plain.get(name) ?? []), ...overloads]);

export const BUILT_IN_FUNCTIONS: ReadonlySet<string> = new Set([...plain.keys(), ...GENERIC_FUNCTIONS.keys()]);

/** A generic function gets overloads for the types that its arguments have or hold. */
export function builtInOverloads(name: string, types: readonly TypeName[]): readonly ScalarFunction[] {
  const [overloads = [], generic] = [plain.get(name), GENERIC_FUNCTIONS.get(name)];
  if (!generic) return overloads;
  const held = new Set(types.filter((type) => type !== "unknown").map((type) => elementType(type) ?? type));
  return [...overloads, ...[...(held.size > 0 ? held : ["text" as const])].flatMap((type) => generic(type, types.length))];
}

const registered = new Map<string, readonly ScalarFunction[]>();
export const isRegisteredFunction = (name: string): boolean => registered.has(name);
export const registeredFunctions = (): ReadonlyMap<string, readonly ScalarFunction[]> => registered;

/** Well-known ones that the table lacks, so that their callers are not told of a typing mistake. */
const OTHER_POSTGRESQL_FUNCTIONS = new Set(
  `md5 sha256 format quote_ident quote_literal to_hex to_number regexp_match regexp_matches regexp_instr regexp_split_to_array
   regexp_split_to_table array_fill array_dims array_positions array_replace trim_array json_agg jsonb_agg json_build_object
   jsonb_build_object to_json to_jsonb to_tsvector to_tsquery mode bit_and bit_or any_value factorial scale sinh cosh tanh setseed
   make_interval make_timestamptz justify_days justify_hours justify_interval overlaps clock_timestamp nextval currval pg_typeof
   version num_nulls num_nonnulls enum_range enum_first enum_last convert_from convert_to get_byte`.split(/\s+/),
);

/** A registered function takes a `timestamptz` for a `timestamp`, so that it can be given `now()`. */
const withoutZone = (type: TypeName): TypeName => (type === "timestamptz" ? "timestamp" : type);

const resolvedBuiltIns = new Map<string, ScalarFunction>();

export function resolveFunction(name: string, types: readonly TypeName[]): ScalarFunction {
  if (registered.has(name)) return chooseFunction(name, types);
  return getOrAdd(resolvedBuiltIns, `${name}(${types.join(";")})`, () => chooseFunction(name, types));
}

function chooseFunction(name: string, types: readonly TypeName[]): ScalarFunction {
  const own = registered.get(name);
  const chosen = own
    ? (chooseOverload(own, types) ?? chooseOverload(own, types.map(withoutZone)))
    : chooseOverload(builtInOverloads(name, types), types);
  const called = `${/^\W/.test(name) ? "operator" : "function"} ${name}`;
  if (!own || !chosen) refuseOpaque(types, called);
  if (name === "to_char" && /^(real|double|interval|time$)/.test(types[0])) unsupported(`to_char of ${types[0]}`);
  if (chosen) return chosen;
  if (own || BUILT_IN_FUNCTIONS.has(name)) return fail("undefinedFunction", `${name} does not take (${formatTypes(types)})`);
  if (/^\W/.test(name) || OTHER_POSTGRESQL_FUNCTIONS.has(name)) unsupported(called);
  const suggestion = didYouMean(name, [...BUILT_IN_FUNCTIONS, ...registered.keys()]);
  return fail("undefinedFunction", `function ${name} does not exist or is not supported${suggestion}`);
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

const typeName = z.custom<TypeName>(isTypeName, `expected a type, such as ${TYPE_NAMES.join(", ")}`);
const definitionFormat = z.strictObject({
  name: z.string().regex(/^\w/),
  parameters: z.array(typeName),
  result: typeName,
  run: callback<FunctionDefinition["run"]>(),
  acceptsNull: z.boolean().optional(),
  volatile: z.boolean().optional(),
});

/** Built-in functions that a user may define anew. Programs have done so to fill gaps, and they keep working. */
const REPLACEABLE = /^(array_|string_to_array$|cardinality$|(en|de)code$|gen_random_uuid$|timezone$|make_time$)/;

/** Adds a function for all databases of the process. It replaces a registered one with the same name and parameters. */
export function registerFunction(definition: FunctionDefinition): void {
  const { name, parameters, result, run, ...traits } = validate(definitionFormat, definition, "function");
  if (BUILT_IN_FUNCTIONS.has(name) && !REPLACEABLE.test(name)) fail("duplicateFunction", `"${name}" is a built-in function`);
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
