// Set-returning calls on DuckDB. Each becomes a list, and lists are unnested side by side.
import { columnsOfAll, formatDatum, hashKey, isInteger, isMoment, type SetCall } from "../../algebra/index.js";
import { inSingleQuotes, type SetCalls, type SpelledSetCalls, sqlOf, type Term } from "../export/dialect.js";
import { duckDbExpressions as expressions } from "./expressions.js";
import { withValuesNamed } from "./functions.js";

type TermOf = SetCalls["termOf"];

/** DuckDB would give an empty list. */
function unlessStandingStill([start, end, step]: readonly Term[], list: string): string {
  if (!step || (step.value !== undefined && hashKey(step.value) !== 0)) return list;
  const isStill = `${step.sql} = 0 AND ${start.sql} IS NOT NULL AND ${end.sql} IS NOT NULL`;
  return `CASE WHEN ${isStill} THEN error('step size cannot equal zero') ELSE ${list} END`;
}

function momentSeries({ args: [start, end, step] }: SetCall, termOf: TermOf): string {
  if (step.kind !== "literal" || step.value === null || hashKey(step.value) === 0)
    return expressions.refuse("generate_series", "its interval must be a constant, and not zero");
  const ends = [start, end].map((moment) => expressions.as(termOf(moment).sql, "timestamp").sql);
  return `generate_series(${ends.join(", ")}, CAST(${inSingleQuotes(formatDatum(step.value, step.type))} AS interval))`;
}

/** Floats tell roughly how many steps there are, and the exact values then tell which are too many. */
function decimalSeries([start, end, step = { sql: "1", type: "numeric" }]: readonly Term[]): string {
  const span = expressions.call("-", [end, start], "numeric");
  const counts = `range(CAST(floor(${span.sql} / ${step.sql}) AS bigint) + 2)`;
  const distance = expressions.call("*", [{ sql: "item", type: "numeric" }, step], "numeric");
  const values = `list_transform(${counts}, lambda item: ${expressions.call("+", [start, distance], "numeric").sql})`;
  const [value, last] = expressions.alike([
    { sql: "item", type: "numeric", scale: Math.max(start.scale ?? 0, step.scale ?? 0) },
    end,
  ]);
  return `list_filter(${values}, lambda item: sign(${step.sql}) * ${value.sql} <= sign(${step.sql}) * ${last.sql})`;
}

function listFor(call: SetCall, termOf: TermOf): Pick<Term, "sql" | "scale"> {
  if (call.name === "generate_series" && isMoment(call.column.type)) return { sql: momentSeries(call, termOf) };
  const args = call.args.map(termOf);
  const [first, second, third] = args;
  if (call.name === "unnest") return first;
  if (call.name === "generate_subscripts")
    return { sql: `CASE WHEN ${second.sql} = 1 THEN generate_series(1, len(${first.sql})) END` };
  const list = isInteger(first.type) ? `generate_series(${args.map(sqlOf).join(", ")})` : withValuesNamed(args, decimalSeries);
  return { sql: unlessStandingStill(args, list), scale: Math.max(first.scale ?? 0, third?.scale ?? 0) };
}

export function duckDbSetCalls({ calls, names, isAlone, alias, termOf }: SetCalls): SpelledSetCalls {
  const lists = calls.map((call) => listFor(call, termOf));
  const scales = lists.map(({ scale }) => scale);
  const item = (sql: string, at: number): string =>
    `${expressions.as(sql, calls.at(at)?.column.type ?? "bigint", scales[at]).sql} AS ${names[at]}`;
  // As a table, a series of constants is made on demand, however long it is.
  if (isAlone && calls.length === 1 && lists[0].sql.startsWith("generate_series(") && columnsOfAll(calls[0].args).isEmpty)
    return {
      list: names.map((name, at) => item(`${alias}.${name}`, at)),
      table: `${lists[0].sql} ${names.length > 1 ? "WITH ORDINALITY " : ""}AS ${alias} (${names.join(", ")})`,
    };
  const positions = `generate_series(1, greatest(${lists.map(({ sql }) => `len(${sql})`).join(", ")}))`;
  return { list: names.map((_, at) => item(`unnest(${lists.at(at)?.sql ?? positions})`, at)), scales };
}
