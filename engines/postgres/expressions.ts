// PostgreSQL's expressions. An opaque value travels as its text.
import { type DeclaredType, elementType, enumOf, formatDatum, formatType, isOpaque, type TypeName } from "../../algebra/index.js";
import { fail, unsupported } from "../../support/index.js";
import { type Expressions, inDoubleQuotes, inSingleQuotes, sqlOf, type Term } from "../export/dialect.js";

const OPERATORS = new Map([
  ["like", "LIKE"],
  ["ilike", "ILIKE"],
]);
/** The functions that look at the case or the order of letters. */
const USES_COLLATION = /^(upper|lower|initcap|ilike|least|greatest|~\*?|regexp_\w+|[<>]=? any|array_sort)$/;

/** This form means the same whatever `standard_conforming_strings` is. */
export function quoteText(text: string): string {
  return text.includes("\\") ? `E${inSingleQuotes(text.replaceAll("\\", "\\\\"))}` : inSingleQuotes(text);
}

export const typeName = (declared: DeclaredType): string =>
  declared.type === "unknown" || isOpaque(declared.type) ? "text" : formatType(declared);

const castTo = (type: TypeName, sql: string): string => `CAST(${sql} AS ${typeName({ type })})`;
const sortable = ({ sql, type }: Term): string => (type === "text" || type === "text[]" ? `(${sql} COLLATE "C")` : sql);

/** PostgreSQL has no aggregate that concatenates arrays, so their texts are joined, without the outer braces. */
const withoutBraces = (array: string): string => `nullif(left(substr(CAST(${array} AS text), 2), -1), '')`;
const inBraces = (joined: string): string => `'{' || coalesce(${joined}, '') || '}'`;

/** `array_sort` came with PostgreSQL 18. This sorts the slices along the first dimension, as it does. */
function sortedArray([array, descending = "FALSE", nullsFirst = descending]: readonly string[]): string {
  const slice = "given.items[at:at]";
  const isNull = "(array_ndims(given.items) = 1 AND given.items[at] IS NULL)";
  const order = `${isNull} <> given.nulls_first, CASE WHEN given.descending THEN ${slice} END DESC, ${slice}`;
  const joined = `(SELECT string_agg(${withoutBraces(slice)}, ',' ORDER BY ${order}) FROM generate_subscripts(given.items, 1) AS at)`;
  const given = `(SELECT ${array}, ${descending}, ${nullsFirst}) AS given (items, descending, nulls_first)`;
  return `(SELECT ${inBraces(joined)} FROM ${given} WHERE num_nulls(given.items, given.descending, given.nulls_first) = 0)`;
}

function spellCall(name: string, args: readonly string[], type: TypeName): string {
  const [first, ...rest] = args;
  if (name.endsWith(" any")) return `(${first} ${name.toUpperCase()} (${rest[0]}))`;
  const operator = /^\W/.test(name) ? name : OPERATORS.get(name);
  if (operator) return args.length === 1 ? `(${operator} ${first})` : `(${first} ${operator} ${rest[0]})`;
  switch (name) {
    case "array":
      return castTo(type, `ARRAY[${args.join(", ")}]`);
    case "array_element":
      return `((${first})[${rest.join("][")}])`;
    case "array_slice":
      return `((${first})[${rest.join(":")}])`;
    case "array_sort":
      return castTo(type, sortedArray(args));
    default:
      // In quotes, a name like "extract" or "position" is a plain function, and not SQL's special form.
      return `${/^(least|greatest|nullif)$/.test(name) ? name : inDoubleQuotes(name)}(${args.join(", ")})`;
  }
}

export const postgresExpressions: Expressions = {
  refuse: (what, why) => fail("featureNotSupported", `cannot export ${what} to PostgreSQL: ${why}`),
  sortable,
  // The declared length or precision has to agree too, and so has the collation.
  widened: ({ sql, type }) => ({ sql: sortable({ sql: castTo(type, sql), type: isOpaque(type) ? "text" : type }), type }),
  alike: (terms) => terms,
  stored(sql, { type, padded }) {
    // `concat` gives the text that a client would see, which a cast does not for every type.
    if (isOpaque(type)) return { sql: `CASE WHEN num_nulls(${sql}) = 0 THEN concat(${sql}) END`, type };
    // An array of varchar or of a domain has no operators with one of the base type, nor has a domain with its enum.
    return { sql: padded || elementType(type) || enumOf(type) ? castTo(type, sql) : sql, type };
  },
  cast({ sql }, target) {
    const converted = `CAST(${sql} AS ${typeName(target)})`;
    return { sql: target.length === undefined ? converted : castTo(target.type, converted), type: target.type };
  },
  literal(value, type) {
    if (typeof value === "boolean" || (type === "integer" && typeof value === "number" && value >= 0))
      return { sql: String(value).toUpperCase(), type };
    return { sql: castTo(type, value === null ? "NULL" : quoteText(formatDatum(value, type))), type };
  },
  call: (name, operands, type) =>
    name === "row_count"
      ? operands[0]
      : { sql: spellCall(name, operands.map(USES_COLLATION.test(name) ? sortable : sqlOf), type), type },
  aggregate(name, argument, type, spell) {
    const value = sortable(argument);
    // Before PostgreSQL 18 a bytea has no min or max, and a uuid still has none. Their texts have the same order.
    if (type === "uuid" || type === "bytea")
      return { sql: castTo(type, spell(name, sortable({ sql: castTo("text", value), type: "text" }))), type };
    if (name !== "concat_sorted") return { sql: spell(name, value), type };
    if (!elementType(type)) return { sql: spell("string_agg", value, (kept) => `, '' ORDER BY ${kept}`), type };
    const joined = spell("string_agg", withoutBraces(value), (_, isDistinct) =>
      isDistinct ? unsupported("exporting an aggregate of distinct arrays") : `, ',' ORDER BY ${value}`,
    );
    return { sql: castTo(type, `CASE WHEN ${spell("count", value)} > 0 THEN ${inBraces(joined)} END`), type };
  },
};
