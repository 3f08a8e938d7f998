import { z } from "zod";
import { aliasesOf, derivedProperty, fail, type Logical, validate } from "../algebra/index.js";
import type { Estimator } from "./estimator.js";

const format = z.object({
  relations: z.array(z.string()),
  cardinalities: z.record(z.string().regex(/^\d+$/), z.number().min(0)),
});

const UNLISTED = -1n;

const isSubJoin = derivedProperty<boolean>(
  (node, inputs) =>
    inputs.every(Boolean) &&
    (node.op === "join" ? node.kind === "inner" : node.op === "scan" || node.op === "filter" || node.op === "project"),
);

/**
 * An estimator that knows the true size of each sub-join of one query. `relations` lists the query's aliases, and
 * `cardinalities` has the rows, after all filters, for each bitmap over that list. An empty result counts as one row.
 */
export function knownCardinalities(json: unknown): Estimator {
  const { relations, cardinalities } = validate(format, json, "cardinalities");
  const bits = new Map(relations.map((alias, index) => [alias.toLowerCase(), 1n << BigInt(index)]));
  if (bits.size < relations.length) fail("invalidParameterValue", "invalid cardinalities: relations: an alias is listed twice");
  const tablesOf = (plan: Logical): bigint =>
    aliasesOf(plan).reduce((tables, alias) => tables | (bits.get(alias.toLowerCase()) ?? UNLISTED), 0n);
  return {
    name: "known cardinalities",
    rows(plan) {
      const rows: number | undefined = isSubJoin(plan) ? cardinalities[String(tablesOf(plan))] : undefined;
      return rows === undefined ? undefined : Math.max(rows, 1);
    },
  };
}
