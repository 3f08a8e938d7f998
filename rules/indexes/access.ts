// A table with its filter, and the indexes through which it can be read.
import type { Column, ColumnSet, IndexScan, KeyRange, Logical, RuleContext, Scalar, Scan } from "../../toolkit/index.js";
import { build, derive, helpers } from "../../toolkit/index.js";

export const WHOLE: KeyRange = { equal: [] };

export interface Index {
  readonly names: readonly string[];
  /** Its first columns, as far as the scan reads them. */
  readonly columns: readonly Column[];
}

export const usableIndexes = helpers.memoized(({ table, columns: read }: Scan): Index[] => {
  const indexes: Index[] = [];
  for (const names of derive.indexes(table)) {
    const columns: Column[] = [];
    for (const name of names) {
      const column = read.find((candidate) => candidate.name === name);
      if (!column) break;
      columns.push(column);
    }
    if (columns.length > 0) indexes.push({ names, columns });
  }
  return indexes;
});

/** A table, and the filter on it. */
export interface Access {
  readonly scan: Scan;
  readonly predicates: readonly Scalar[];
}

export function accessOf(plan: Logical): Access | undefined {
  if (plan.op === "group") return accessOf(plan.definition);
  if (plan.op === "scan") return { scan: plan, predicates: [] };
  if (plan.op !== "filter") return undefined;
  const below = accessOf(plan.inputs[0]);
  return below?.predicates.length === 0 ? { scan: below.scan, predicates: plan.predicates } : undefined;
}

export function indexScan(
  { scan, predicates }: Access,
  index: Pick<Index, "names">,
  range: KeyRange,
  rangeRows: number,
  { estimates }: RuleContext,
): IndexScan {
  const { table, alias, columns, rowId } = scan;
  const tableRows = estimates.tableRows(scan);
  return {
    op: "index-scan",
    table: table.name,
    sharding: table.sharding,
    alias,
    columns,
    rowId,
    index: index.names,
    range,
    backward: false,
    predicates,
    tableRows,
    rangeRows,
  };
}

/** The columns of a plan that are an index's, unchanged. */
export const indexedColumns = derive.property<ColumnSet>((node, inputs) => {
  const below = inputs.reduce((all, columns) => all.union(columns), build.columnSet([]));
  switch (node.op) {
    case "scan":
      return build.columnSet(helpers.flatMap(usableIndexes(node), ({ columns }) => columns));
    case "project":
      return build.columnSet(
        node.items.filter(({ value }) => value.kind === "column" && below.has(value)).map(({ column }) => column),
      );
    case "set-operation":
      return build.columnSet(node.columns.filter((_, at) => node.inputColumns.some((columns) => below.has(columns[at]))));
    case "filter":
    case "aggregate":
    case "window":
    case "join":
      return below.intersect(derive.outputColumns(node));
    default:
      return build.columnSet([]);
  }
});
