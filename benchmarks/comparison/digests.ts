// Short stand-ins for a result, to tell whether two plans returned the same rows.
import { createHash } from "node:crypto";
import { type Datum, isFloat, type PhysicalPlan, rowKey } from "../../algebra/index.js";
import type { Relation } from "../../executor/index.js";
import { nodesOf } from "../../support/index.js";

/** Rows count as a bag. Floats are rounded, since the order of a sum changes its last digits. */
function digest({ columns, rows }: Relation, positions: readonly number[]): string {
  const steady = (datum: Datum, at: number): Datum =>
    datum !== null && isFloat(columns[at].type) ? Number(datum).toPrecision(columns[at].type === "real" ? 5 : 10) : datum;
  const hash = createHash("sha256");
  for (const key of rows.map((row) => rowKey(positions.map((at) => steady(row[at], at)))).sort()) hash.update(`${key}\n`);
  return hash.digest("hex").slice(0, 16);
}

/** A limit may choose among rows that tie. Then only the columns that it orders by are sure to agree. */
export function digestsOf(plan: PhysicalPlan, result: Relation): { digest: string; digestDespiteTies?: string } {
  const all = [...result.columns.keys()];
  const limit = nodesOf(plan).find((node) => node.op === "limit" || node.op === "top-n");
  const orders = [limit?.order ?? [], plan.op === "output" ? plan.order : []];
  const ordered = all.filter((at) => orders.every((order) => order.some(({ column }) => column.id === result.columns[at].id)));
  const isOnTop = (node: PhysicalPlan): boolean =>
    node === limit || (["output", "project", "fetch", "sort"].includes(node.op) && isOnTop(node.inputs[0]));
  return { digest: digest(result, all), digestDespiteTies: isOnTop(plan) ? digest(result, ordered) : undefined };
}
