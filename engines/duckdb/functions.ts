// The functions on arrays, bytes and moments that DuckDB can be made to compute as PostgreSQL does. Each may give no spelling.
import { elementType, isInteger, isMoment, type TypeName } from "../../algebra/index.js";
import { sqlOf, type Term } from "../export/dialect.js";
import { TRUNCATED_FIELD } from "../export/portable-functions.js";

const when = (condition: string, sql: string): string => `CASE WHEN ${condition} THEN ${sql} END`;
const hasNoNull = (list: string): string => `list_count(${list}) = len(${list})`;
const contains = (a: string, b: string): string => when(`${a} IS NOT NULL`, `list_has_all(${a}, ${b}) AND ${hasNoNull(b)}`);

/** A lambda cannot read a column of an outer query, so the values that it needs come in as the parameter of another. */
export function withValuesNamed<Sql extends string | undefined>(
  args: readonly Term[],
  spell: (named: readonly Term[]) => Sql,
): Sql {
  const sql = spell(args.map((arg, at) => ({ ...arg, sql: `given['v${at}']` })));
  return (sql && `list_transform([{${args.map((arg, at) => `v${at}: ${arg.sql}`).join(", ")}}], lambda given: ${sql})[1]`) as Sql;
}

const NEEDS_LAMBDA = /^([<>]\S* any|array_remove|array_to_string|string_to_array)$/;

export const arrayCall = (name: string, args: readonly Term[]): string | undefined =>
  NEEDS_LAMBDA.test(name) ? withValuesNamed(args, (named) => listCall(name, named)) : listCall(name, args);

/** DuckDB's lists count from the end if a subscript is negative, and have their own rules for NULL. */
function listCall(name: string, args: readonly Term[]): string | undefined {
  const [first, second, third] = args;
  const [a, b, c] = args.map(sqlOf);
  if (name === "= any")
    return `CASE WHEN list_contains(${b}, ${a}) THEN TRUE WHEN len(${b}) = 0 OR ${a} IS NOT NULL AND ${hasNoNull(b)} THEN FALSE END`;
  if (name.endsWith(" any")) {
    const truths = `list_transform(${b}, lambda item: ${a} ${name.split(" ")[0]} item)`;
    return `CASE WHEN list_contains(${truths}, TRUE) THEN TRUE WHEN ${hasNoNull(truths)} THEN FALSE END`;
  }
  switch (name) {
    case "array":
      return elementType(first.type) ? undefined : `[${args.map(sqlOf).join(", ")}]`;
    case "array_element":
      return args.length === 2 ? `list_extract(${a}, greatest(${b}, 0))` : undefined;
    case "array_slice":
      return when(`${b} IS NOT NULL AND ${c} IS NOT NULL`, `list_slice(${a}, greatest(${b}, 1), greatest(${c}, 0))`);
    case "||":
    case "array_cat":
    case "array_append":
    case "array_prepend": {
      const [left, right] = args.map(({ sql, type }) => (elementType(type) ? sql : `[${sql}]`));
      return when(`${left} IS NOT NULL OR ${right} IS NOT NULL`, `list_concat(${left}, ${right})`);
    }
    case "@>":
      return contains(a, b);
    case "<@":
      return contains(b, a);
    case "&&":
      return `list_has_any(${a}, ${b})`;
    case "cardinality":
      return `len(${a})`;
    case "array_length":
    case "array_upper":
      return when(`${b} = 1`, `nullif(len(${a}), 0)`);
    case "array_lower":
    case "array_ndims":
      return when(`${b ?? 1} = 1 AND len(${a}) > 0`, "1");
    case "array_sort":
      if (args.slice(1).some(({ value }) => typeof value !== "boolean")) return undefined;
      return `list_sort(${a}, '${second?.value ? "DESC" : "ASC"}', 'NULLS ${(third ?? second)?.value ? "FIRST" : "LAST"}')`;
    case "array_position":
      return `list_position(${a}, ${b})`;
    case "array_remove":
      return `list_filter(${a}, lambda item: item IS DISTINCT FROM ${b})`;
    case "array_to_string": {
      const element = elementType(first.type) ?? first.type;
      if (!isInteger(element) && element !== "text" && element !== "uuid") return undefined;
      const texts = `list_filter(list_transform(${a}, lambda item: coalesce(CAST(item AS text), ${c ?? "NULL"})), lambda item: item IS NOT NULL)`;
      const joined = `list_reduce(${texts}, lambda so_far, item: so_far || ${b} || item)`;
      return when(`${b} IS NOT NULL`, `CASE WHEN len(${texts}) = 0 THEN '' ELSE ${joined} END`);
    }
    case "string_to_array": {
      const parts = `CASE WHEN ${a} = '' THEN [] WHEN ${a} IS NULL THEN NULL WHEN ${b} = '' THEN [${a}] ELSE string_split(${a}, coalesce(${b}, '')) END`;
      return c ? `list_transform(${parts}, lambda item: nullif(item, ${c}))` : parts;
    }
    default:
      return undefined;
  }
}

export function bytesCall(name: string, [first, second]: readonly Term[]): string | undefined {
  if (name === "||") return `${first.sql} || ${second.sql}`;
  if (name === "length" || name === "octet_length") return `octet_length(${first.sql})`;
  return name === "encode" && second.value === "hex" ? `lower(hex(${first.sql}))` : undefined;
}

const ifFinite = (moments: readonly Term[], sql: string): string =>
  `CASE WHEN ${moments.map((moment) => `isinf(${moment.sql})`).join(" OR ")} THEN error('a date or timestamp is infinite') ELSE ${sql} END`;

/** DuckDB counts the days to infinity, gives NULL for its year, and calls 1 BC the year 0. */
export function momentCall(name: string, args: readonly Term[], type: TypeName): string | undefined {
  const [first, second] = args;
  if (name === "isfinite") return `isfinite(${first.sql})`;
  // DuckDB turns a comparison with a bare date_trunc into a range, which misses infinity.
  if (name === "date_trunc" && args.length === 2 && TRUNCATED_FIELD.test(String(first.value)))
    return `CASE WHEN isinf(${second.sql}) THEN ${second.sql} ELSE date_trunc(${first.sql}, ${second.sql}) END`;
  if (name === "timezone") return /^(utc|gmt)$/i.test(String(first.value)) ? second.sql : undefined;
  if (name === "-" && type === "integer")
    return when(`${first.sql} IS NOT NULL AND ${second.sql} IS NOT NULL`, ifFinite(args, `${first.sql} - ${second.sql}`));
  if (name !== "extract" || !/^year$/i.test(String(first.value)) || !isMoment(second.type)) return undefined;
  return ifFinite([second], `year(${second.sql}) - CAST(year(${second.sql}) < 1 AS integer)`);
}
