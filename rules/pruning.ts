// Columns, joins and other work whose result nothing uses.

import type { Column, ColumnSet, Join, Logical } from "../toolkit/index.js";
import { build, defineRule, derive, joins, match, plans, scalars } from "../toolkit/index.js";
import { rewriteByNeed } from "./needed-columns.js";
import { scansOf } from "./with-uses.js";

const common = { family: "pruning", phase: "normalize" } as const;

/** One column always stays, since grouping by none makes a row out of an empty input. */
function withoutRedundant(groupBy: readonly Column[], needed: ColumnSet, input: Logical): readonly Column[] {
  return groupBy.reduceRight((kept, column) => {
    if (needed.has(column) || kept.length === 1) return kept;
    const others = kept.filter((other) => other !== column);
    return derive.determinedColumns(others, input).has(column) ? others : kept;
  }, groupBy);
}

function withoutUnneeded(node: Logical, needed: ColumnSet): Logical {
  const isNeeded = ({ column }: { readonly column: Column }): boolean => needed.has(column);
  if (joins.isJoinLike(node)) return node.mark && !isNeeded(node.mark) ? node.inputs[0] : node;
  if (node.op === "window") return isNeeded(node.call) ? node : node.inputs[0];
  if (node.op === "aggregate") {
    const groupBy = withoutRedundant(node.groupBy, needed, node.inputs[0]);
    return groupBy === node.groupBy && node.aggregates.every(isNeeded)
      ? node
      : { ...node, groupBy, aggregates: node.aggregates.filter(isNeeded) };
  }
  if (node.op === "project") {
    // A projection that only drops columns would stand between joins and keep them from being reordered.
    if (node.items.every(plans.passesThrough)) return node.inputs[0];
    return node.items.every(isNeeded) ? node : { ...node, items: node.items.filter(isNeeded) };
  }
  if (node.op === "with") {
    const read = build.columnSet(scansOf(node).flatMap((scan) => scan.sources));
    return node.sources.every((source) => read.has(source))
      ? node
      : { ...node, sources: node.sources.filter((source) => read.has(source)) };
  }
  // INTERSECT and EXCEPT compare all their columns.
  const isPrunable =
    node.op === "scan" ||
    node.op === "with-scan" ||
    node.op === "values" ||
    (node.op === "set-operation" && node.kind === "union");
  if (!isPrunable || derive.outputColumns(node).isSubsetOf(needed)) return node;
  const kept = <T>(row: readonly T[]): T[] => row.filter((_, index) => needed.has(node.columns[index]));
  if (node.op === "scan") {
    const { op, inputs, table, alias, rowId } = node;
    return { op, inputs, table, alias, columns: kept(node.columns), rowId: rowId && needed.has(rowId) ? rowId : undefined };
  }
  if (node.op === "with-scan") return { ...node, columns: kept(node.columns), sources: kept(node.sources) };
  if (node.op === "values") return { ...node, columns: kept(node.columns), tuples: node.tuples.map(kept) };
  return { ...node, columns: kept(node.columns), inputColumns: node.inputColumns.map(kept) };
}

const pruneColumns = defineRule({
  name: "PruneColumns",
  ...common,
  identity: "an operator = the same operator without the columns that nothing above it uses",
  condition: "The columns of INTERSECT and EXCEPT stay, and so do grouping columns that the others do not determine.",
  pattern: match.output(),
  rewrite: (query) => rewriteByNeed(query, withoutUnneeded),
});

/** An aggregate without GROUP BY always has a row, so an unconditional join with one is as good as a left join. */
function keepsLeftRows(node: Logical): boolean {
  if (!joins.isJoinLike(node)) return false;
  const [, right] = node.inputs;
  return (
    node.kind === "left" ||
    (node.kind === "inner" && node.on.length === 0 && right.op === "aggregate" && right.groupBy.length === 0)
  );
}

const removeUnusedLeftJoin = defineRule({
  name: "RemoveUnusedLeftJoin",
  ...common,
  identity: "R LEFT JOIN S = R",
  condition: "Nothing uses a column of S, and ON matches a key of S, so that no row of R is repeated.",
  pattern: match.output(),
  worthTrying: (query) => plans.nodes(query).some(keepsLeftRows),
  rewrite: (query) =>
    rewriteByNeed(query, (node, needed) => {
      if (!joins.isJoinLike(node) || !keepsLeftRows(node)) return node;
      const [left, right] = node.inputs;
      return !needed.overlaps(derive.outputColumns(right)) && derive.matchesAtMostOnce(right, node.on) ? left : node;
    }),
});

/** The columns of a foreign key, if the join does nothing but follow it from `source` to the whole of `target`. */
export function followedForeignKey({ on }: Join, source: Logical, target: Logical): Column[] | undefined {
  if (target.op !== "scan" || on.length === 0) return undefined;
  const pairs = on
    .map(scalars.equatedColumns)
    .map((pair) => (pair && derive.outputColumns(target).has(pair[0]) ? pair.toReversed() : pair));
  if (!pairs.every((pair) => pair !== undefined)) return undefined;
  const scan = plans.nodes(source).find((node) => node.op === "scan" && derive.outputColumns(node).has(pairs[0][0]));
  if (scan?.op !== "scan") return undefined;
  const nameIn = (columns: readonly Column[], { id }: Column): string | undefined =>
    columns.find((column) => column.id === id)?.name;
  const links = (from: string, to: string): boolean =>
    pairs.some(([a, b]) => nameIn(scan.columns, a) === from && nameIn(target.columns, b) === to);
  const isFollowed = scan.table.foreignKeys?.some(
    ({ table, columns, referencedColumns }) =>
      table === target.table.name &&
      columns.length === pairs.length &&
      columns.every((name, index) => links(name, referencedColumns[index])),
  );
  return isFollowed ? pairs.map(([column]) => column) : undefined;
}

const removeForeignKeyJoin = defineRule({
  name: "RemoveForeignKeyJoin",
  ...common,
  identity: "R JOIN S ON r.fk = s.key = filter(R, r.fk IS NOT NULL)",
  condition: "r.fk REFERENCES s.key, S is not filtered, and nothing else uses a column of S.",
  pattern: match.output(),
  worthTrying: (query) => plans.nodes(query).some((node) => node.op === "scan" && node.table.foreignKeys?.length),
  rewrite: (query) =>
    rewriteByNeed(query, (node, needed) => {
      if (node.op !== "join" || joins.preservesLeft(node.kind)) return node;
      for (const [source, target] of node.kind === "inner" ? [node.inputs, node.inputs.toReversed()] : [node.inputs]) {
        const foreignKey = !needed.overlaps(derive.outputColumns(target)) && followedForeignKey(node, source, target);
        if (!foreignKey) continue;
        const tests = foreignKey.map((column) => build.isNot(column, null));
        return build.filter(source, tests);
      }
      return node;
    }),
});

const removeRedundantDistinct = defineRule({
  name: "RemoveRedundantDistinct",
  ...common,
  identity: "DISTINCT(R) = R",
  condition: "The columns hold a key of R. A UNIQUE column that allows NULL is not one.",
  pattern: match.aggregate(),
  rewrite: ({ groupBy, aggregates, inputs: [input] }) =>
    aggregates.length === 0 && groupBy.length > 0 && derive.isKey(groupBy, input) && build.project(input, groupBy),
});

const mergeProjects = defineRule({
  name: "MergeProjects",
  ...common,
  identity: "project(project(R, b := e), c := f(b)) = project(R, c := f(e))",
  condition: "One of the two computes nothing, so no expression is evaluated twice.",
  pattern: match.project(match.project()),
  rewrite({ items, inputs: [inner] }) {
    if (!items.every(plans.passesThrough) && inner.items.some(({ value }) => value.args.length > 0)) return undefined;
    const definitions = plans.definitionsIn(inner);
    return build.project(
      inner.inputs[0],
      items.map(({ column, value }) => ({ column, value: build.substitute(value, definitions) })),
    );
  },
});

export const pruningRules = [mergeProjects, removeRedundantDistinct, pruneColumns, removeUnusedLeftJoin, removeForeignKeyJoin];
