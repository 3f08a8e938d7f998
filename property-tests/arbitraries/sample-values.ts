// For each type, a few ordinary values, and those at which its operations behave differently.
import { elementType, enumOf, type Literal, literal, type TYPE_NAMES, type TypeName } from "../../algebra/index.js";
import { getOrAdd } from "../../support/index.js";

/** Untyped literals, as SQL would write them. */
interface Samples {
  readonly likely: readonly Literal[];
  readonly rare: readonly Literal[];
}

const texts = (list: string): Literal[] => list.split("|").map((text) => literal(text, "unknown"));
const samples = (likely: string, rare?: string): Samples => ({
  likely: texts(likely),
  rare: rare === undefined ? [] : texts(rare),
});
const numbers = (edges: string): Samples => samples("1|2|0|3", `-1|-2|-3|5|10|${edges}`);
const FRACTIONS = "0.5|1.5|2.5|-0.5|-1.5|0.1";
const FLOATS = numbers(`${FRACTIONS}|-0|NaN|NaN|Infinity|-Infinity|16777216|9007199254740992`);
const DAYS = "2020-01-01|2020-01-02|2021-03-01";
const ODD_DAYS = "2020-02-29|2020-01-31|2020-03-31|1999-12-31|2020-12-31|2021-01-01|1969-12-31";
const MOMENTS = `${ODD_DAYS}|2020-01-01 12:00|2020-01-02 12:00|2020-01-01 23:59:59.999999|1969-12-31 12:00`;

const SAMPLES: Record<(typeof TYPE_NAMES)[number], Samples> = {
  smallint: numbers("32767|-32768"),
  integer: numbers("2147483647|-2147483648"),
  bigint: numbers("2147483648|9007199254740992|9007199254740993|9223372036854775807|-9223372036854775808"),
  numeric: numbers(`${FRACTIONS}|1.0|1.00|0.0|0.004|0.005|1.45|1.255|9007199254740992|9007199254740993`),
  real: FLOATS,
  "double precision": FLOATS,
  text: samples("a|b|ab", "||A|Ab|%|_|a%|a_|a | a|aa|ba|abc|abcd|1|01|9|10|é|aé|a~|\\"),
  boolean: samples("true|false"),
  date: samples(DAYS, `${ODD_DAYS}|infinity`),
  timestamp: samples(DAYS, `${MOMENTS}|infinity`),
  timestamptz: samples(DAYS, `${MOMENTS}|2020-01-01 01:00+01`),
  interval: samples("1 day|2 days|0", "24 hours|1 mon|30 days|-1 day|1 year|1 hour|-1 mon"),
  time: samples("09:00|12:00|00:00", "24:00|23:59:59.999999"),
  uuid: samples(["1", "2", "a"].map((digit) => digit.repeat(32)).join("|"), "0".repeat(32)),
  bytea: samples("a|b|ab", "|\\x00|\\xff"),
};

const known = new Map<TypeName, Samples>(Object.entries(SAMPLES) as [TypeName, Samples][]);

export function samplesOf(type: TypeName): Samples {
  return getOrAdd(known, type, () => {
    const [element, labels] = [elementType(type), enumOf(type)?.labels];
    if (labels) return { likely: labels.map((label) => literal(label, "unknown")), rare: [] };
    if (!element) return SAMPLES.integer;
    const [a, b = a] = samplesOf(element).likely.map(({ value }) => JSON.stringify(value));
    return samples(`{${a}}|{${b}}|{${a},${b}}`, `{}|{NULL}|{${b},${a}}|{${a},${a}}|{${a},NULL}`);
  });
}
