import * as z from "zod";
import { aliasesOf, derivedProperty, type Logical } from "../algebra/index.js";
import { fail, nodesOf, validate } from "../support/index.js";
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

/** A table's scan, or a range of its index, is larger than what the query's filter leaves of it. */
function lacksFilters(plan: Logical, query: Logical): boolean {
  const [alias, another] = aliasesOf(plan);
  const conjuncts = (node: Logical): number => (node.op === "filter" ? node.predicates.length : 0);
  const isOfTable = ({ inputs: [input] }: Logical): boolean => input?.op === "scan" && input.alias === alias;
  return (
    another === undefined &&
    plan.op !== "project" &&
    nodesOf(query).some((node) => isOfTable(node) && conjuncts(node) > conjuncts(plan))
  );
}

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
    rows(plan, { query }) {
      const rows: number | undefined =
        isSubJoin(plan) && !lacksFilters(plan, query) ? cardinalities[String(tablesOf(plan))] : undefined;
      return rows === undefined ? undefined : Math.max(rows, 1);
    },
  };
}
