import {
  aggregate,
  aggregateCall,
  concretePlan,
  factoryAfter,
  type Logical,
  nodesWithSubqueries,
  operatorKey,
  outerColumns,
  TRUE,
} from "../algebra/index.js";
import { execute } from "../executor/index.js";
import type { Estimator } from "../stats/index.js";
import { CascadesError, getOrAdd, nodesOf } from "../support/index.js";
import type { Database } from "./database.js";

/** These have as many rows as their input. */
const KEEP_ROWS: readonly Logical["op"][] = ["project", "window", "fetch", "output"];

/**
 * A yardstick that counts the rows of each plan by running it. A part that cannot run by itself, because it is correlated,
 * reads a shared WITH query or raises an error, gets the usual estimate. An empty result counts as one row. Counts are remembered.
 */
export function exactEstimator(database: Database): Estimator {
  return countingEstimator(database, () => Infinity);
}

/** The exact estimator, with a deadline for whatever it runs. */
export function countingEstimator(database: Database, deadline: () => number): Estimator {
  const counts = new Map<string, number | null>();
  const count = (plan: Logical): number | null => {
    try {
      const counting = database.optimize(aggregate(plan, [], [aggregateCall("count", TRUE, factoryAfter(plan))])).plan;
      return Math.max(1, Number(execute(counting, database.data, undefined, deadline()).rows[0][0]));
    } catch (error) {
      if (error instanceof CascadesError && /^(2[12]|39|42P02)/.test(error.code)) return null;
      throw error;
    }
  };
  return {
    name: "exact",
    rows(node, { rows }) {
      if (KEEP_ROWS.includes(node.op) || !outerColumns(node).isEmpty) return undefined;
      if (node.op === "join" && node.kind === "inner" && node.on.length === 0) return rows(node.inputs[0]) * rows(node.inputs[1]);
      const plan = concretePlan(node);
      if (nodesOf(plan).some(({ op }) => op === "with-scan")) return undefined;
      // Tables only grow, so their lengths tell whether a count still holds.
      const versions = nodesWithSubqueries(plan).map((part) => (part.op === "scan" ? database.data(part.table.name).length : ""));
      return getOrAdd(counts, `${nodesOf(plan).map(operatorKey)} ${versions}`, () => count(plan)) ?? undefined;
    },
  };
}
