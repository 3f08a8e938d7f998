// A column of an unsupported type matters only if a query does something with it.
import {
  ColumnSet,
  type Logical,
  nodesWithSubqueries,
  operandColumnsOf,
  passesThrough,
  type Scan,
  scalarsOf,
  subexpressionsOf,
} from "../algebra/index.js";
import { fail } from "../support/index.js";

/** Passing it on, as `SELECT *` in a subquery does, is no use yet. */
export function refuseUnsupportedColumns(plan: Logical, scans: readonly Scan[]): void {
  if (!scans.some(({ table }) => table.columns.some(({ unsupportedType }) => unsupportedType))) return;
  const nodes = nodesWithSubqueries(plan);
  const read = (node: Logical) =>
    node.op === "project"
      ? node.items.filter((item) => !passesThrough(item)).map(({ value }) => value)
      : [...scalarsOf(node), ...operandColumnsOf(node)];
  const used = ColumnSet.of(
    nodes
      .flatMap(read)
      .flatMap(subexpressionsOf)
      .filter((part) => part.kind === "column"),
  );
  for (const node of nodes) {
    if (node.op !== "scan") continue;
    const { name, unsupportedType } =
      node.table.columns.find((column, at) => column.unsupportedType && used.has(node.columns[at])) ?? {};
    if (name !== undefined)
      fail("featureNotSupported", `column "${node.table.name}.${name}" has the type ${unsupportedType}, which is not supported`);
  }
}
