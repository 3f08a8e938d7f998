import { z } from "zod";
import { derivedProperty, fail, validate } from "../algebra/index.js";
import type { Estimator } from "./estimator.js";

const format = z.object({
  relations: z.array(z.string()),
  cardinalities: z.record(z.string().regex(/^\d+$/), z.number().min(0)),
});

/** Marks a plan that is more than filters and inner joins of the listed tables. */
const OTHER = -1n;

/**
 * An estimator that knows the true size of each sub-join of one query. `relations` lists the query's aliases, and
 * `cardinalities` has the rows, after all filters, for each bitmap over that list. An empty result counts as one row.
 */
export function knownCardinalities(json: unknown): Estimator {
  const { relations, cardinalities } = validate(format, json, "cardinalities");
  const bits = new Map(relations.map((alias, index) => [alias.toLowerCase(), 1n << BigInt(index)]));
  if (bits.size < relations.length) fail("invalidParameterValue", "invalid cardinalities: relations: an alias is listed twice");
  const tablesOf = derivedProperty<bigint>((node, inputs) => {
    if (node.op === "scan") return bits.get(node.alias.toLowerCase()) ?? OTHER;
    if (node.op === "join" && node.kind === "inner") return inputs[0] | inputs[1];
    return node.op === "filter" || node.op === "project" ? inputs[0] : OTHER;
  });
  return {
    name: "known cardinalities",
    rows(plan) {
      const rows: number | undefined = cardinalities[String(tablesOf(plan))];
      return rows === undefined ? undefined : Math.max(rows, 1);
    },
  };
}
