// Every overload of every built-in function, beside PostgreSQL's.

import { PGlite } from "@electric-sql/pglite";
import fc from "fast-check";
import { afterAll, expect, test } from "vitest";
import { BUILT_IN_FUNCTIONS, builtInOverloads, isFloat } from "../algebra/index.js";
import { emptyDatabase } from "../database/index.js";
import { effort } from "../property-tests/sample-databases.js";
import { uniqueBy } from "../support/index.js";

const postgres = new PGlite();
await postgres.exec("SET timezone = 'UTC'");
afterAll(() => postgres.close());
const db = emptyDatabase();

const among = (list, separator = " ") => fc.constantFrom(...list.split(separator));
const small = fc.integer({ min: -4, max: 12 });
const fraction = fc
  .tuple(fc.integer({ min: -3000, max: 99_999 }), fc.nat(5))
  .map(([digits, scale]) => (digits / 10 ** scale).toFixed(scale));
const moment = fc
  .date({ min: new Date("1890-01-01"), max: new Date("2110-01-01"), noInvalidDate: true })
  .map((date) => date.toISOString().slice(0, -1));
const VALUES = {
  boolean: fc.boolean(),
  smallint: fc.oneof(small, among("32767 -32768")),
  integer: fc.oneof({ arbitrary: small, weight: 5 }, among("2147483647 -2147483648 128512 2024")),
  bigint: fc.oneof(small, among("9223372036854775807 -9223372036854775808 9007199254740993")),
  numeric: fc.oneof(small, fraction, among("0.00 0.5 -2.50 1.0001 0.95 1e-12 123456789012345678901234.5")),
  real: fc.oneof(small, fraction, among("NaN Infinity -0 3e38")),
  "double precision": fc.oneof(small, fraction, among("NaN Infinity -Infinity -0 0.5 2.5 1e300")),
  text: among("|a|a|b|ab|Ab c|abab| a b |é😀É|a%|%b|_|,|a,b,,c|x1y", "|"),
  date: fc.oneof(
    moment.map((text) => text.slice(0, 10)),
    among("2020-02-29|2021-01-03|2019-01-31|0001-01-01|0044-03-15 BC|infinity", "|"),
  ),
  timestamp: fc.oneof(moment, among("2020-02-29 23:59:59.999999|2019-01-31|2000-01-01|0044-03-15 12:00 BC|-infinity", "|")),
  interval: among(
    "0|1 day|24 hours|1 mon|-1 year 2 mons|1.5 months|3 days 04:05:06.7|-2 days +3:00|1 2:03|P1Y2M3DT4H5M|1.5 weeks ago|90 min|0.000001 s",
    "|",
  ),
};
VALUES.timestamptz = fc.oneof(
  VALUES.timestamp,
  among(
    "2021-03-14 06:59:59Z|2021-11-07 05:30+00|2021-11-07 01:30 -0500|2021-10-31 02:30 Europe/Paris|Jan 8, 1999 4:05 PM PST",
    "|",
  ),
);
VALUES.time = among("00:00|24:00|23:59:59.999999|12:00 am|4:05:06.5 PM|040506|01:02:03+05", "|");
VALUES.bytea = among(`|a|\\x00ff|\\001\\\\é|\\x${"ab".repeat(57)}|\\x${"01".repeat(56)}|\\x${"7f".repeat(60)}`, "|");
VALUES["integer[]"] = among("{} {1} {1,2,2} {3,NULL,-1} {NULL} {{1,2},{3,4}} {{2},{1}}");
VALUES["numeric[]"] = among("{} {1.0} {1.00,0.5} {NULL,-2.50}");
VALUES["text[]"] = among('{}|{a}|{a,"",NULL,"null"}|{ Ab c , "x,\\"y"}|{{a},{b}}', "|");
const ZONE = among("UTC America/New_York europe/paris Asia/Kolkata EST cest UTC+3 -02:30 Mars/Olympus");
const ENCODING = among("hex base64");
const FIELD = among(
  "year quarter month week day hour minute second milliseconds microseconds decade century dow isodow isoyear doy epoch",
);
const REGEX = among("a ^a.*b$ (a|ab)(c|bab)? [[:upper:]] a*? \\yb \\w+ (b)|c é [^a] x{1,2} ( b*");
const FLAGS = among("|i|c", "|");
const WRITTEN_DATE = among("2020-02-29|2021/2/29|1999.12.31 23:59:58|2020-1-5 7:08|2020-13-01|2020|x|2020-01-01 12:00:00.5", "|");
const DATE_TEMPLATE = among("YYYY-MM-DD|YYYY/MM/DD HH24:MI:SS|YYYY-MM-DD HH12:MI:SS.MS|yyyy mm", "|");
const NUMBER_TEMPLATE = among("999 9 000 FM999 990.99 999.99 FM999.99 FM990.00 FM9,999,990.09 9G999D9 0,000 FM990.0%");
/** By function and position, the arguments that are not just any value of their type. */
const SPECIAL = {
  extract: [FIELD],
  date_part: [FIELD],
  date_trunc: [FIELD, undefined, ZONE],
  encode: [undefined, ENCODING],
  decode: [among("|00ff|YQ==|YW Jj|a|zz", "|"), ENCODING],
  to_char: [
    undefined,
    among('YYYY-MM-DD"T"HH24:MI:SS.US|Day, FMDD Month YY|DY mon DDD IYYY-IW-ID WW D Q HH12 am MS|FMMonth|', "|"),
  ],
  to_date: [WRITTEN_DATE, DATE_TEMPLATE],
  to_timestamp: [WRITTEN_DATE, DATE_TEMPLATE],
  regexp_count: [undefined, REGEX],
  regexp_substr: [undefined, REGEX],
  "~": [undefined, REGEX],
  "~*": [undefined, REGEX],
  regexp_like: [undefined, REGEX, FLAGS],
  regexp_replace: [undefined, REGEX, among("|-|<\\&>|\\1\\\\", "|"), among("|g|gi", "|")],
  lpad: [undefined, small],
  rpad: [undefined, small],
  repeat: [undefined, small],
  overlay: [undefined, undefined, small, small],
  round: [undefined, small],
  trunc: [undefined, small],
};

function callOf(name, args) {
  if (name === "array") return `ARRAY[${args}]`;
  if (name === "array_element") return `(${args[0]})[${args.slice(1).join("][")}]`;
  if (name === "array_slice") return `(${args[0]})[${args[1]}:${args[2]}]`;
  if (name.endsWith(" any")) return `${args[0]} ${name} (${args[1]})`;
  const operator = /^\W/.test(name) ? name : /^i?like$/.test(name) && name;
  if (operator) return args.length === 1 ? `${operator} ${args[0]}` : args.join(` ${operator} `);
  return `${/^(least|greatest|nullif)$/.test(name) ? name : `"${name}"`}(${args.join(", ")})`;
}

function valuesFor(name, parameters, at) {
  if (name === "substring" && at === 1 && parameters[at] === "text") return REGEX;
  if (name === "timezone" && at === 0) return parameters[0] === "text" ? ZONE : among("2:00 -5:30 0");
  if (name === "to_char" && at === 1 && !parameters[0].startsWith("timestamp")) return NUMBER_TEMPLATE;
  return (parameters[at] !== "double precision" && SPECIAL[name]?.[at]) || VALUES[parameters[at]];
}

/** These make a generic function show its overloads, for one to three arguments. */
const SAMPLE_CALLS = [["integer"], ["integer", "numeric", "text"], ["integer", "text"]];
const overloads = uniqueBy(
  [...BUILT_IN_FUNCTIONS].flatMap((name) =>
    SAMPLE_CALLS.flatMap((types) => builtInOverloads(name, types)).map((overload) => ({ name, ...overload })),
  ),
  ({ name, parameters }) => `${name}(${parameters})`,
);

test.each(overloads.filter(({ name, volatile }) => name !== "row_count" && !volatile))(
  "$name($parameters)",
  async ({ name, parameters, result }) => {
    const args = parameters.map((type, at) =>
      fc
        .option(valuesFor(name, parameters, at), { freq: 12 })
        .map((value) => `${value === null ? "NULL" : `'${value}'`}::${type}`),
    );
    let compared = 0;
    const property = fc.asyncProperty(fc.tuple(...args), async (spelled) => {
      const call = callOf(name, spelled);
      const collated = callOf(
        name,
        spelled.map((arg) => arg.replace(/::text$/, '::text COLLATE "C"')),
      );
      const expected = await postgres.query(`SELECT (${collated})::text AS value`).then(
        ({ rows }) => rows[0].value,
        () => "an error",
      );
      let actual = "an error";
      try {
        [[actual]] = db.interpret(`SELECT (${call})::text`).rows;
      } catch (error) {
        expect(error.name).toBe("CascadesError");
        if (error.code === "0A000" || /more than 1000 digits/.test(error.message)) return;
      }
      compared++;
      // The last digit of a transcendental function is up to the library.
      const isClose =
        isFloat(result) &&
        actual !== null &&
        expected !== null &&
        Number(expected) !== 0 &&
        Math.abs(actual / expected - 1) < 1e-14;
      if (!isClose) expect(actual, call).toBe(expected);
    });
    await fc.assert(property, { ...effort(25, 25), endOnFailure: true, includeErrorInReport: true });
    expect(compared).toBeGreaterThan(5);
  },
);
