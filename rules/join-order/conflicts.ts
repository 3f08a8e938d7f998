// Conflict detection: where an outer, semi or anti join may stand in a reordered tree. This is the algorithm CD-C of
// Moerkotte, Fender and Eich. Inner joins are not operators here; their predicates float freely in the join graph.
import { derive, type Join, type RelationSet, relationSets as sets } from "../../toolkit/index.js";
import { canReorder } from "./reordering-table.js";
import { isWrittenJoin, type WrittenJoin, type WrittenNode } from "./written-tree.js";

/** If the join's inputs hold any relation of `trigger`, they must hold all of `needs`. */
interface ConflictRule {
  readonly trigger: RelationSet;
  readonly needs: RelationSet;
}

export interface NonInnerJoin {
  readonly plan: Join;
  /** What each input must hold at least. Together they are the paper's total eligibility set. */
  readonly left: RelationSet;
  readonly right: RelationSet;
  readonly both: RelationSet;
  readonly rules: readonly ConflictRule[];
  /** The sides that it does not preserve. Until it is done, no inner join may connect one of them to the outside. */
  readonly sealed: readonly RelationSet[];
}

/** The relations of one side that a join's predicate uses; or, if it uses none, the whole side. */
function usedPart(join: WrittenJoin, side: WrittenNode): RelationSet {
  const used = sets.intersection(join.used, side.relations);
  return sets.isEmpty(used) ? side.relations : used;
}

function conflictRules(upper: WrittenJoin): ConflictRule[] {
  const rules: ConflictRule[] = [];
  for (const [side, input] of upper.inputs.entries()) {
    const below = [input];
    for (const lower of below) {
      if (!isWrittenJoin(lower)) continue;
      below.push(...lower.inputs);
      const [left, right] = lower.inputs;
      const [leftColumns, rightColumns] = [derive.outputColumns(left.plan), derive.outputColumns(right.plan)];
      // Whether the upper join can be done with just one side of the lower.
      const [leftAlone, rightAlone] =
        side === 0
          ? [
              canReorder("left-asscom", lower.plan, upper.plan, leftColumns),
              canReorder("assoc", lower.plan, upper.plan, rightColumns),
            ]
          : [
              canReorder("assoc", upper.plan, lower.plan, leftColumns),
              canReorder("right-asscom", upper.plan, lower.plan, rightColumns),
            ];
      if (!leftAlone) rules.push(tie(lower, left, right));
      if (!rightAlone) rules.push(tie(lower, right, left));
    }
  }
  return rules;
}

function tie(lower: WrittenJoin, trigger: WrittenNode, other: WrittenNode): ConflictRule {
  return { trigger: trigger.relations, needs: lower.plan.kind === "inner" ? other.relations : usedPart(lower, other) };
}

export function describeNonInner(join: WrittenJoin): NonInnerJoin {
  const [left, right] = join.inputs;
  const rules = conflictRules(join);
  let both = sets.union(usedPart(join, left), usedPart(join, right));
  for (let before: RelationSet | undefined; before !== both; ) {
    before = both;
    for (const { trigger, needs } of rules) if (sets.overlaps(trigger, both)) both = sets.union(both, needs);
  }
  return {
    plan: join.plan,
    left: sets.intersection(both, left.relations),
    right: sets.intersection(both, right.relations),
    both,
    rules: rules.filter(({ needs }) => !sets.isSubset(needs, both)),
    sealed: join.plan.kind === "full" ? [left.relations, right.relations] : [right.relations],
  };
}

/** Whether the join can be done with exactly these inputs. */
export function fits(join: NonInnerJoin, left: RelationSet, right: RelationSet): boolean {
  const all = sets.union(left, right);
  return (
    sets.isSubset(join.left, left) &&
    sets.isSubset(join.right, right) &&
    join.rules.every(({ trigger, needs }) => !sets.overlaps(trigger, all) || sets.isSubset(needs, all))
  );
}

/** Whether an inner join that yields this set would be done too early for the given join. */
export function breaksSeal(join: NonInnerJoin, set: RelationSet): boolean {
  return !sets.isSubset(join.both, set) && join.sealed.some((side) => sets.overlaps(side, set) && !sets.isSubset(set, side));
}
