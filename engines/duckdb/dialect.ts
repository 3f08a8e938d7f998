import { isPhysicalJoin, type PhysicalPlan } from "../../algebra/index.js";
import { nodesOf } from "../../support/index.js";
import { type Dialect, inDoubleQuotes, inSingleQuotes } from "../export/dialect.js";
import { duckDbExpressions } from "./expressions.js";
import { duckDbSetCalls } from "./set-calls.js";

/** The settings that results rely on. The first two would follow the machine. */
export const DUCKDB_SEMANTICS = [
  "TimeZone = 'UTC'",
  "Calendar = 'gregorian'",
  "default_collation = ''",
  "integer_division = false",
  "scalar_subquery_error_on_multiple_rows = true",
].map((setting) => `SET ${setting}`);

const folded = (name: string): string => name.replace(/[A-Z]/g, (letter) => letter.toLowerCase());

function hasLimitUnderJoin(plan: PhysicalPlan): boolean {
  let top = plan;
  while (top.inputs.length === 1) [top] = top.inputs;
  return nodesOf(top).some((node) => "offset" in node);
}

const hasLimitOverGenerator = (plan: PhysicalPlan): boolean =>
  nodesOf(plan).some((node) => node.op === "limit" && nodesOf<PhysicalPlan>(node).some(({ op }) => op === "custom"));

export const duckDbDialect: Dialect = {
  expressions: duckDbExpressions,
  recursion: {
    isLazy: false,
    raise: (message) => `error(${inSingleQuotes(message)})`,
    // It runs the recursions of all outer rows as one, and such a step can then see the rounds of other rows.
    lackFor: ({ isPlain, isCorrelated }) =>
      isCorrelated && !isPlain
        ? "one that reads an outer query must read the round before just once there, under only joins, filters and projections"
        : undefined,
  },
  needsCountInSubqueries: true,
  setCalls: duckDbSetCalls,
  quoteName: inDoubleQuotes,
  // Of names that differ only in case, the one in lower case is kept.
  cannotHold: (name, siblings) =>
    name === "" ||
    (name !== folded(name) && siblings.some((other) => other.name !== name && folded(other.name) === folded(name))),
  joinKeywords: { semi: "SEMI", anti: "ANTI" },
  lacksJoinKeywordsInSubqueries: true,
  materialized: "MATERIALIZED ",
  lacks: ["indexes", "ImplementDisjunctiveHashJoin", "ImplementMergeJoin", "FetchWideColumnsLate"],
  settingsFor(plan) {
    // SQL cannot ask a semi or anti join to build on the side that it keeps. Only DuckDB's own choice of sides can.
    const needsItsChoice = nodesOf(plan).some((node) => isPhysicalJoin(node) && /^right-(semi|anti)$/.test(node.kind));
    const disabled = [
      "join_order",
      // It lets a NULL of the outer query match in a correlated EXISTS.
      "deliminator",
      !needsItsChoice && "build_side_probe_side",
      // It filters a scan by the keys of a join even through a LIMIT or an OFFSET, which then counts other rows.
      hasLimitUnderJoin(plan) && "join_filter_pushdown",
      // It can end in an internal error on a filter over `row_number`, which a correlated LIMIT becomes.
      "top_n_window_elimination",
    ];
    // A filter would hold a few rows back until it has a chunk of them, which an endless input may never give.
    const caching = hasLimitOverGenerator(plan) ? ["SET enable_caching_operators = false"] : [];
    return [...DUCKDB_SEMANTICS, `SET disabled_optimizers = '${disabled.filter(Boolean)}'`, ...caching];
  },
};
