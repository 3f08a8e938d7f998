// The functions on arrays that Spark can be made to compute as PostgreSQL does.
import { elementType } from "../../algebra/index.js";
import { sqlOf, type Term } from "../export/dialect.js";

/** Undefined for a call that has no such spelling. */
export function arrayCall(name: string, args: readonly Term[]): string | undefined {
  const [a, b] = args.map(sqlOf);
  // Like ANY, it gives NULL if no test is true and some are NULL.
  if (name.endsWith(" any")) return `exists(${b}, item -> ${a} ${name.split(" ")[0]} item)`;
  switch (name) {
    case "array":
      return args.some(({ type }) => elementType(type)) ? undefined : `array(${args.map(sqlOf).join(", ")})`;
    case "array_element":
      return args.length === 2 ? `get(${a}, greatest(${b}, 0) - 1)` : undefined;
    case "||":
    case "array_cat":
    case "array_append":
    case "array_prepend": {
      const [left, right] = args.map(({ sql, type }) => (elementType(type) ? sql : `array(${sql})`));
      return `coalesce(concat(${left}, ${right}), ${left}, ${right})`;
    }
    case "cardinality":
      return `size(${a})`;
    case "array_length":
    case "array_upper":
      return `CASE WHEN ${b} = 1 THEN nullif(size(${a}), 0) END`;
    default:
      return undefined;
  }
}
