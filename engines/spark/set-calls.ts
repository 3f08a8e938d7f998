// Set-returning calls on Spark. Each becomes an array, and the arrays are zipped.
import { isInteger, type SetCall } from "../../algebra/index.js";
import type { SetCalls, SpelledSetCalls } from "../export/dialect.js";
import { sparkExpressions } from "./expressions.js";

/** Spark's own raises an error where ours is empty. */
const series = (start: string, end: string, step = "1"): string =>
  `CASE WHEN ${step} = 0 AND ${start} IS NOT NULL AND ${end} IS NOT NULL THEN raise_error('step size cannot equal zero') ` +
  `WHEN ${step} > 0 AND ${start} <= ${end} OR ${step} < 0 AND ${start} >= ${end} THEN sequence(${start}, ${end}, ${step}) END`;

function arrayFor({ name, args, column }: SetCall, termOf: SetCalls["termOf"]): string {
  if (name === "generate_series" && !isInteger(column.type)) sparkExpressions.refuse(`a series of ${column.type}`, "it has none");
  const [a, b, c] = args.map((arg) => termOf(arg).sql);
  if (name === "generate_subscripts") return `CASE WHEN ${b} = 1 THEN ${series("1", `size(${a})`)} END`;
  return name === "unnest" ? a : series(a, b, c);
}

export function sparkSetCalls({ calls, names, termOf }: SetCalls): SpelledSetCalls {
  const arrays = calls.map((call) => `coalesce(${arrayFor(call, termOf)}, array())`);
  const zipped = `arrays_zip(${arrays.join(", ")})`;
  // Spark names the fields of a zip after its arguments, or else by their positions.
  const fields = [...calls.map((_, at) => `item.\`${at}\``), "CAST(at + 1 AS bigint)"];
  const row = `named_struct(${names.map((name, at) => `'${name}', ${fields[at]}`).join(", ")})`;
  return {
    list: [`inline(transform(${zipped}, (item, at) -> ${row})) AS (${names.join(", ")})`],
    scales: calls.map(({ args }) => termOf(args[0]).scale),
  };
}
