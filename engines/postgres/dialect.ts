import { formatDatum, formatType, type PhysicalPlan } from "../../algebra/index.js";
import { nodesOf } from "../../support/index.js";
import { type Dialect, type Expressions, inDoubleQuotes, inSingleQuotes, sqlOf, type Term } from "../export/dialect.js";

const OPERATORS = new Map([
  ["like", "LIKE"],
  ["ilike", "ILIKE"],
]);
/** The functions that look at the case or the order of letters. */
const USES_COLLATION = /^(upper|lower|initcap|ilike|least|greatest|~\*?|regexp_\w+)$/;

/** This form means the same whatever `standard_conforming_strings` is. */
function quoteText(text: string): string {
  return text.includes("\\") ? `E${inSingleQuotes(text.replaceAll("\\", "\\\\"))}` : inSingleQuotes(text);
}

const sortable = ({ sql, type }: Term): string => (type === "text" ? `(${sql} COLLATE "C")` : sql);

const expressions: Expressions = {
  sortable,
  alike: (terms) => terms,
  stored: (sql, { type, padded }) => ({ sql: padded ? `CAST(${sql} AS text)` : sql, type }),
  cast: ({ sql }, target) => ({
    sql: `CAST(${sql} AS ${formatType(target)})${target.padded ? "::text" : ""}`,
    type: target.type,
  }),
  literal(value, type) {
    if (typeof value === "boolean" || (type === "integer" && typeof value === "number" && value >= 0))
      return { sql: String(value).toUpperCase(), type };
    return {
      sql: `CAST(${value === null ? "NULL" : quoteText(formatDatum(value, type))} AS ${type === "unknown" ? "text" : type})`,
      type,
    };
  },
  call(name, operands, type) {
    const args = operands.map(USES_COLLATION.test(name) ? sortable : sqlOf);
    const operator = /^\W/.test(name) ? name : OPERATORS.get(name);
    if (operator) return { sql: args.length === 1 ? `(${operator} ${args[0]})` : `(${args[0]} ${operator} ${args[1]})`, type };
    if (name === "row_count") return operands[0];
    // In quotes, a name like "extract" or "position" is a plain function, and not SQL's special form.
    return { sql: `${/^(least|greatest|nullif)$/.test(name) ? name : inDoubleQuotes(name)}(${args.join(", ")})`, type };
  },
  aggregate: (name, argument, type, spell) => ({
    sql:
      name === "concat_sorted"
        ? spell("string_agg", sortable(argument), (value) => `, '' ORDER BY ${value}`)
        : spell(name, sortable(argument)),
    type,
  }),
};

/** PostgreSQL's switches are for a whole query, so an algorithm can be ruled out only if no join uses it. */
const SWITCHES: Record<string, readonly PhysicalPlan["op"][]> = {
  enable_mergejoin: ["merge-join"],
  enable_nestloop: ["lookup-join", "nested-loop-join", "cross-join", "band-join", "apply", "domain-join"],
};

export const postgresDialect: Dialect = {
  expressions,
  quoteName: inDoubleQuotes,
  materialized: "MATERIALIZED ",
  lacks: ["ImplementBandJoin", "FetchWideColumnsLate"],
  settingsFor(plan) {
    const unused = Object.keys(SWITCHES).filter((name) => !nodesOf(plan).some(({ op }) => SWITCHES[name].includes(op)));
    // An algorithm that is off but unavoidable gets a huge cost, which would start the JIT compiler.
    return ["join_collapse_limit = 1", "from_collapse_limit = 1", ...[...unused, "jit"].map((name) => `${name} = off`)].map(
      (setting) => `SET ${setting}`,
    );
  },
};
