import {
  aggregate,
  aggregateCall,
  CascadesError,
  concretePlan,
  factoryAfter,
  getOrAdd,
  type Logical,
  nodesOf,
  nodesWithSubqueries,
  operatorKey,
  outerColumns,
  TRUE,
} from "../algebra/index.js";
import type { Estimator } from "../stats/index.js";
import type { Database } from "./database.js";

/** These have as many rows as their input. */
const KEEP_ROWS: readonly Logical["op"][] = ["project", "window", "fetch", "output"];

/**
 * A yardstick that counts the rows of each plan by running it. A part that cannot run by itself, because it is correlated
 * or raises an error, gets the usual estimate. An empty result counts as one row. Counts are remembered.
 */
export function exactEstimator(database: Database): Estimator {
  const counts = new Map<string, number | null>();
  const count = (plan: Logical): number | null => {
    try {
      return Math.max(
        1,
        Number(database.query(aggregate(plan, [], [aggregateCall("count", TRUE, factoryAfter(plan))])).rows[0][0]),
      );
    } catch (error) {
      if (error instanceof CascadesError && /^2[12]/.test(error.code)) return null;
      throw error;
    }
  };
  return {
    name: "exact",
    rows(node) {
      if (KEEP_ROWS.includes(node.op) || !outerColumns(node).isEmpty) return undefined;
      const plan = concretePlan(node);
      // Tables only grow, so their lengths tell whether a count still holds.
      const versions = nodesWithSubqueries(plan).map((part) => (part.op === "scan" ? database.data(part.table.name).length : ""));
      return getOrAdd(counts, `${nodesOf(plan).map(operatorKey)} ${versions}`, () => count(plan)) ?? undefined;
    },
  };
}
