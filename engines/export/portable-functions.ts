// The functions that DuckDB and Spark can be made to compute as PostgreSQL does.
import { isFloat, isInteger, isNumber, type TypeName } from "../../algebra/index.js";
import { sqlOf, type Term } from "./dialect.js";
import { type FixedScaleExpressions, QUOTIENT_SCALE } from "./fixed-scale.js";

const LOWER = "abcdefghijklmnopqrstuvwxyz";
const UPPER = LOWER.toUpperCase();
export const TRUNCATED_FIELD = /^(year|quarter|month|week|day|hour|minute)$/i;
const TRIMMED_ENDS = { btrim: "BOTH", ltrim: "LEADING", rtrim: "TRAILING" };

/** Collation C knows the case of ASCII letters only. */
const recased = (sql: string, from: string, to: string): string => `translate(${sql}, '${from}', '${to}')`;
const isAtLeast = (least: number, { value }: Term): boolean => typeof value === "number" && value >= least;

/** Whether `regexp_replace` removes each match of a pattern of fixed length, on which all dialects of patterns agree. */
export function isSimpleRemoval([, pattern, replacement, flags]: readonly Term[]): boolean {
  const isSimple = typeof pattern.value === "string" && /^(([\w #]|\[(0-9|a-z|A-Z)+\])(\{[1-9]\d?\})?)+$/.test(pattern.value);
  return isSimple && replacement.value === "" && flags?.value === "g";
}

/** Undefined for a call that has no such spelling. */
export function portableCall(
  name: string,
  args: readonly Term[],
  type: TypeName,
  engine: FixedScaleExpressions,
): Term | undefined {
  const { spelling } = engine;
  const [first, second] = args;
  const [a, b] = args.map(sqlOf);
  const scales = args.map(({ scale = 0 }) => scale);
  const plain = (sql: string, scale = Math.max(...scales)): Term => ({ sql, type, scale });
  const byName = (terms = args): Term => plain(`${name}(${terms.map(sqlOf).join(", ")})`);
  switch (name) {
    case "+":
    case "-":
      if (!second) return plain(`(${name} ${a})`);
      if (first.type === "date" && second.type === "date") return engine.as(spelling.daysBetween(b, a), type);
      return plain(`(${a} ${name} ${b})`);
    case "*":
      return isNumber(type) ? plain(`(${a} * ${b})`, scales[0] + scales[1]) : undefined;
    case "/":
      return isNumber(type)
        ? engine.as(spelling.divide(first, second), type, type === "numeric" ? QUOTIENT_SCALE : 0)
        : undefined;
    case "%":
    case "mod": {
      const [dividend, divisor] = engine.alike(args);
      return plain(spelling.remainder(dividend, divisor));
    }
    case "round": {
      if (isFloat(type)) return plain(spelling.roundHalfEven(a));
      const digits = Number(second?.value ?? 0);
      return !second || isAtLeast(0, second) ? engine.as(`round(${a}, ${digits})`, type, digits) : undefined;
    }
    case "floor":
    case "ceil":
    case "ceiling":
      return type === "numeric" ? engine.as(`${name}(${a})`, type) : undefined;
    case "nullif":
    case "least":
    case "greatest":
      return byName(engine.alike(args));
    case "concat":
      return plain(`concat_ws('', ${args.map(sqlOf).join(", ")})`);
    case "position":
    case "strpos":
      return engine.as(`instr(${a}, ${b})`, type);
    case "left":
      if (typeof second.value === "number" && second.value < 0)
        return plain(`regexp_replace(${a}, ${spelling.quoteText(`(?s).{0,${-second.value}}\\z`)}, '')`);
      return isAtLeast(0, second) ? byName() : undefined;
    case "right":
    case "repeat":
      return isAtLeast(0, second) ? byName() : undefined;
    case "lpad":
    case "rpad":
      return isAtLeast(1, second) && (args.length === 2 || args[2].value)
        ? plain(`${name}(${a}, ${b}, ${args.at(2)?.sql ?? "' '"})`)
        : undefined;
    case "date_trunc":
      return args.length === 2 && TRUNCATED_FIELD.test(String(first.value)) ? engine.as(byName().sql, type) : undefined;
    case "abs":
    case "replace":
      return byName();
    case "length":
    case "char_length":
      return engine.as(`length(${a})`, type);
    case "substring":
    case "substr":
      if (args.length === 2 && isInteger(second.type) && !isAtLeast(1, second))
        return plain(`substring(${a}, CASE WHEN ${b} < 1 THEN 1 ELSE ${b} END)`);
      return isAtLeast(1, second) && (args.length === 2 || isAtLeast(0, args[2])) ? byName() : undefined;
    case "||":
      return plain(`(${a} || ${b})`);
    case "upper":
      return plain(recased(a, LOWER, UPPER));
    case "lower":
      return plain(recased(a, UPPER, LOWER));
    case "like":
    case "ilike": {
      const [text, pattern] = name === "like" ? [a, b] : [a, b].map((sql) => recased(sql, UPPER, LOWER));
      // DuckDB has no escape character unless one is named, and is slower with one.
      const hasNoEscape = typeof second.value === "string" && !second.value.includes("\\");
      return plain(`(${text} LIKE ${pattern}${hasNoEscape ? "" : ` ESCAPE ${spelling.quoteText("\\")}`})`);
    }
    case "btrim":
    case "ltrim":
    case "rtrim":
      return plain(`trim(${TRIMMED_ENDS[name]} ${b ?? "' '"} FROM ${a})`);
    case "extract":
      return /^(year|quarter|month|day|hour|minute)$/i.test(String(first.value))
        ? engine.as(`extract(${first.value} FROM ${b})`, type, 0, 10)
        : undefined;
    case "row_count":
      return first;
    default:
      return undefined;
  }
}
