// PostgreSQL's set-returning functions are ours.
import type { SetCalls, SpelledSetCalls } from "../export/dialect.js";

/** In a select list they make their values on demand, so a LIMIT stops a long series. In FROM they would make them all first. */
export function postgresSetCalls({ calls, names, alias, termOf }: SetCalls): SpelledSetCalls {
  const list = calls.map(({ name, args }, at) => `${name}(${args.map((arg) => termOf(arg).sql).join(", ")}) AS ${names[at]}`);
  const position = names.at(calls.length);
  if (!position) return { list };
  const numbered = `(SELECT *, row_number() OVER () AS ${position} FROM (SELECT ${list.join(", ")}) AS sets)`;
  return { list: [`${alias}.*`], table: `${numbered} AS ${alias}` };
}
