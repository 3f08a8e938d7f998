// Which of a tree's last joins an aggregate is pushed below. There are exponentially many, and each has sub-joins of its own.
import type { Join, Logical, RuleContext } from "../../toolkit/index.js";
import { derive, plans, ruleLimits } from "../../toolkit/index.js";
import { definitionOf, type GroupedJoin, type Joins } from "./grouped-join.js";

/** The joins of two inputs: one for each order that they may be in. */
type Split = readonly Join[];

/** The inputs of a tree of joins. Any other plan is its own only one. */
export function relationsOf(plan: Logical): readonly Logical[] {
  const [parts, relations]: Logical[][] = [[plan], []];
  for (const part of parts) {
    const node = definitionOf(part);
    if (node.op === "join") parts.push(...node.inputs);
    else relations.push(...(node.op === "multi-join" ? node.inputs : [part]));
  }
  return relations;
}

export function multipliesRows(plan: Logical, { estimates }: RuleContext): boolean {
  const rowsOf = (part: Logical): number => estimates.size(part).rows;
  return rowsOf(plan) > relationsOf(plan).reduce((sum, relation) => sum + rowsOf(relation), 0);
}

/**
 * An input that is grouped by the columns of one relation has no more groups than that has rows, however large it is
 * (Yannakakis, 1981). So the best split has the fewest relations behind an input's keys, and then the smallest inputs.
 */
function mostPromising(splits: Iterable<Split>, { groupBy, filters }: GroupedJoin, { estimates }: RuleContext): Split[] {
  const kept = derive.columnsOf([...groupBy.map(({ value }) => value), ...filters.flat()]);
  const ranked: { split: Split; keyed: number; rows: number }[] = [];
  for (const split of splits) {
    const [join] = split;
    const keys = kept.union(derive.columnsOf(plans.scalarsOf(join)));
    const keyed = join.inputs.map(
      (input) => relationsOf(input).filter((part) => derive.outputColumns(part).overlaps(keys)).length,
    );
    const rows = estimates.size(join.inputs[0]).rows + estimates.size(join.inputs[1]).rows;
    if (ranked.push({ split, keyed: Math.max(...keyed), rows }) >= ruleLimits.splitsRanked) break;
  }
  return ranked
    .sort((a, b) => a.keyed - b.keyed || a.rows - b.rows)
    .slice(0, 1)
    .map(({ split }) => split);
}

export function isLarge(joins: Joins): boolean {
  return relationsOf(joins).length > ruleLimits.relationsGroupedInAllOrders;
}

/** All the splits of a small join, and one of a large join. */
export function splitsToTry(joins: Joins, above: GroupedJoin, context: RuleContext): Split[] {
  if (joins.op === "join") return [[joins]];
  const splits = joins.orders.splits?.() ?? [];
  return isLarge(joins) ? mostPromising(splits, above, context) : [...splits];
}
