import { formatOperator, type Logical, Meanings, type PhysicalPlan } from "../../algebra/index.js";
import type { Database } from "../../database/index.js";
import { Estimates, type Estimator } from "../../stats/index.js";
import { foldTree, nodesOf } from "../../support/index.js";
import type { ReportedPlan } from "../report/format.js";

/** Only for the nodes that the estimator knows. */
function trueRowsOf(plan: PhysicalPlan, database: Database, truth: Estimator): Map<PhysicalPlan, number | undefined> {
  const meanings = new Meanings((name) => database.table(name));
  const [query, { catalog }] = [meanings.of(plan), database];
  const estimates = new Estimates(query, catalog, truth);
  const rows = (part: Logical): number => estimates.rows(part);
  return new Map(
    nodesOf(plan).map((node) => [
      node,
      truth.rows?.(meanings.of(node), { query, catalog, rows, usual: () => rows(meanings.of(node)) }),
    ]),
  );
}

/** A plan as a report holds it. */
export function describePlan(plan: PhysicalPlan, database: Database, truth?: Estimator): ReportedPlan {
  const trueRows = truth && trueRowsOf(plan, database, truth);
  // The second input of a lookup join has other rows on each run.
  for (const { op, inputs } of nodesOf(plan)) if (op === "lookup-join") trueRows?.delete(inputs[1]);
  return foldTree<PhysicalPlan, ReportedPlan>(
    plan,
    (node) => node.inputs,
    (node, inputs) => ({
      op: node.op,
      label: formatOperator(node),
      alias: "alias" in node ? node.alias : undefined,
      rows: node.rows,
      trueRows: trueRows?.get(node),
      cost: node.cost,
      inputs,
    }),
  );
}
