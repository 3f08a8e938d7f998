// Which of a tree's last joins an aggregate is pushed below. There are exponentially many, and each has sub-joins of its own.
import type { Join, Logical, RuleContext } from "../../toolkit/index.js";
import { derive, plans, ruleLimits } from "../../toolkit/index.js";
import type { GroupedJoin, Joins } from "./grouped-join.js";

/** The joins of two inputs: one for each order that they may be in. */
type Split = readonly Join[];

/** The inputs of a tree of joins. Any other plan is its own only one. */
function relationsOf(plan: Logical): readonly Logical[] {
  const [parts, relations]: Logical[][] = [[plan], []];
  for (const part of parts) {
    const node = plans.definitionOf(part);
    if (node.op === "join") parts.push(...node.inputs);
    else relations.push(...(node.op === "multi-join" ? node.inputs : [part]));
  }
  return relations;
}

function rowsOfRelations(plan: Logical, { estimates }: RuleContext): number[] {
  return relationsOf(plan).map((relation) => estimates.size(relation).rows);
}

const total = (counts: readonly number[]): number => counts.reduce((sum, count) => sum + count, 0);

/** Inner joins on keys yield no more rows than their largest input has. Outer ones may keep the rows of all their inputs. */
export function multipliesRows(plan: Logical, context: RuleContext): boolean {
  // The estimate for a join on a key may be off in its last bits.
  const rows = Math.floor(context.estimates.size(plan).rows);
  const inputs = rowsOfRelations(plan, context);
  if (inputs.some((input) => rows <= input)) return false;
  const areAllInner = derive.joinGraph(plan).relations.length >= inputs.length;
  return areAllInner || rows > total(inputs);
}

/** What speaks against a split, the weightiest first. */
interface Ranked {
  readonly split: Split;
  /** The most relations that an input's keys come from. With one, it has no more groups than that has rows (Yannakakis, 1981). */
  readonly keyed: number;
  /** How many inputs are joins. The rows of one that is not may be looked up. */
  readonly subJoins: number;
  /** The rows of those joins. */
  readonly rows: number;
}

function ranked(splits: Iterable<Split>, { groupBy, filters }: GroupedJoin, { estimates }: RuleContext): Ranked[] {
  const kept = derive.columnsOf([...groupBy.map(({ value }) => value), ...filters.flat()]);
  const all: Ranked[] = [];
  for (const split of splits) {
    const { inputs, on } = split[0];
    const keys = kept.union(derive.columnsOf(on));
    const keyed = inputs.map((input) => relationsOf(input).filter((part) => derive.outputColumns(part).overlaps(keys)).length);
    const subJoins = inputs.filter(({ op }) => op === "multi-join");
    const rows = subJoins.reduce((sum, input) => sum + estimates.size(input).rows, 0);
    if (all.push({ split, keyed: Math.max(...keyed), subJoins: subJoins.length, rows }) >= ruleLimits.splitsRanked) break;
  }
  return all.sort((a, b) => a.keyed - b.keyed || a.subJoins - b.subJoins || a.rows - b.rows);
}

export function isLarge(joins: Joins): boolean {
  return relationsOf(joins).length > ruleLimits.relationsGroupedInAllOrders;
}

/** All the splits of a small join, and the most promising of a large join. */
export function splitsToTry(joins: Joins, above: GroupedJoin, context: RuleContext): Split[] {
  if (joins.op === "join") return [[joins]];
  const splits = joins.orders.splits?.() ?? [];
  if (!isLarge(joins)) return [...splits];
  const isWorthTwo =
    joins.inputs.length <= ruleLimits.relationsGroupedInTwoWays &&
    total(rowsOfRelations(joins, context)) >= ruleLimits.rowsWorthTwoWays;
  return ranked(splits, above, context)
    .slice(0, isWorthTwo ? 2 : 1)
    .map(({ split }) => split);
}
