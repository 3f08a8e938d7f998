// The function table as the generators need it, so that a function that is added there is generated too.
import {
  arrayType,
  BUILT_IN_FUNCTIONS,
  builtInOverloads,
  call,
  castTo,
  evaluateConstant,
  type Literal,
  literal,
  registeredFunctions,
  TYPE_NAMES,
  type TypeName,
} from "../../algebra/index.js";
import { getOrAdd, memoized, once, uniqueBy, unlessItFails } from "../../support/index.js";
import { samplesOf } from "./sample-values.js";

export interface Signature {
  readonly name: string;
  readonly parameters: readonly TypeName[];
  readonly result: TypeName;
}

export const GENERATED_TYPES: readonly TypeName[] = [...TYPE_NAMES, arrayType("integer"), arrayType("text")];

type Overloads = ReturnType<typeof builtInOverloads>;

/** A volatile function is left out, since two runs of it cannot be compared. */
function signaturesOf(name: string, overloads: Overloads): Signature[] {
  const all = overloads
    .filter(({ volatile }) => !volatile)
    .flatMap(({ parameters, result, variadic }) =>
      (variadic ? [0, 1, 2] : [0]).map((more) => ({ name, result, parameters: [...parameters, ...Array(more).fill("text")] })),
    );
  return uniqueBy(all, ({ parameters }) => parameters.join());
}

const builtIn = once(() =>
  [...BUILT_IN_FUNCTIONS].map((name) =>
    signaturesOf(
      name,
      TYPE_NAMES.flatMap((type) => [1, 2, 3].flatMap((count) => builtInOverloads(name, Array(count).fill(type)))),
    ),
  ),
);

/** Queries, and so rules, have these far more often than any other function. */
const EVERYDAY = /^([-+*/%]|\|\||like|nullif|least|greatest|abs)$/;

/** A list of functions, each a list of overloads. The everyday ones are listed several times. */
type Functions = readonly (readonly Signature[])[];

function select(functions: Functions, test: (signature: Signature) => boolean): Functions {
  return functions
    .map((overloads) => overloads.filter(test))
    .flatMap((overloads) => (overloads.length === 0 ? [] : Array(EVERYDAY.test(overloads[0].name) ? 6 : 1).fill(overloads)));
}

const selections = new Map<string, Functions>();

function functionsWhere(key: string, test: (signature: Signature) => boolean): Functions {
  const fixed = getOrAdd(selections, key, () => select(builtIn(), test));
  if (registeredFunctions().size === 0) return fixed;
  const own = select(
    [...registeredFunctions()].map(([name, overloads]) => signaturesOf(name, overloads)),
    test,
  );
  return [...fixed, ...own, ...own, ...own];
}

export const functionsTaking = (type: TypeName): Functions =>
  functionsWhere(`from ${type}`, ({ parameters }) => parameters.includes(type));
export const testsOf = (type: TypeName): Functions =>
  functionsWhere(`tests of ${type}`, ({ parameters, result }) => result === "boolean" && parameters[0] === type);
export const functionsYielding = (type: TypeName): Functions => functionsWhere(`to ${type}`, ({ result }) => result === type);

const KEYWORDS = "year month day hour week quarter dow epoch second UTC Asia/Tokyo YYYY-MM-DD 999D9 hex escape i g".split(" ");

/** For a function that refuses ordinary text, as `extract` does: which parameter wants a keyword, and those that it takes. */
export const keywordsOf = memoized(({ name, parameters }: Signature): { at: number; words: Literal[] } | false => {
  const ordinary = parameters.map((type) => castTo(samplesOf(type).likely[0], { type }));
  const works = (args: typeof ordinary): boolean => unlessItFails(() => evaluateConstant(call(name, args))) !== undefined;
  if (!parameters.includes("text") || works(ordinary)) return false;
  const words = KEYWORDS.map((word) => literal(word, "text"));
  const options = parameters.map((type, at) => ({
    at,
    words: type === "text" ? words.filter((word) => works(ordinary.with(at, word))) : [],
  }));
  return options.find((option) => option.words.length > 0) ?? false;
});
