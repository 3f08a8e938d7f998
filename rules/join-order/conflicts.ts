// Conflict detection: where an outer, semi or anti join may stand in a reordered tree. This is the algorithm CD-C of
// Moerkotte, Fender and Eich. Inner joins are not operators here; their predicates float freely in the join graph.
import { derive, helpers, type Join, type RelationSet, relationSets as sets } from "../../toolkit/index.js";
import { holds, type JoinTraits, traitsOf } from "./reordering-table.js";
import { isWrittenJoin, type WrittenJoin, type WrittenNode, type WrittenTree } from "./written-tree.js";

/** If the join's inputs hold any relation of `trigger`, they must hold all of `needs`. */
interface ConflictRule {
  readonly trigger: RelationSet;
  readonly needs: RelationSet;
}

export interface NonInnerJoin {
  readonly written: WrittenJoin;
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
export function usedPart(join: WrittenJoin, side: WrittenNode): RelationSet {
  const used = sets.intersection(join.used, side.relations);
  return sets.isEmpty(used) ? side.relations : used;
}

/**
 * Two joins trade places only when each predicate's columns on that side are all in the input that they share. So it is enough
 * to know whether a predicate rejects NULLs of its own join's whole input, whichever join it meets.
 */
function traitsTowards({ plan }: WrittenJoin, side: number): JoinTraits {
  return traitsOf(plan, derive.outputColumns(plan.inputs[side]));
}

/** What a join asks of another that has it on the given side. */
function rulesBetween(lower: WrittenJoin, upper: JoinTraits, side: number): ConflictRule[] {
  const [left, right] = lower.inputs;
  const [towardsLeft, towardsRight] = [traitsTowards(lower, 0), traitsTowards(lower, 1)];
  // Whether the upper join can be done with just one side of the lower.
  const leftAlone = side === 0 ? holds("left-asscom", towardsLeft, upper) : holds("assoc", upper, towardsLeft);
  const rightAlone = side === 0 ? holds("assoc", towardsRight, upper) : holds("right-asscom", upper, towardsRight);
  const rules: ConflictRule[] = [];
  if (!leftAlone) rules.push(tie(lower, left, right));
  if (!rightAlone) rules.push(tie(lower, right, left));
  return rules;
}

/** Joins with the same traits get the same rules from those below them, so no pair of joins has to be compared. */
class ConflictRules {
  private readonly byTraits = new Map<string, Map<WrittenNode, readonly ConflictRule[]>>();

  /** The rules from the joins in one input, the highest join's first. */
  from(upper: WrittenJoin, side: number): readonly ConflictRule[] {
    if (!isWrittenJoin(upper.inputs[side])) return [];
    const traits = traitsTowards(upper, side);
    const known = helpers.getOrAdd(this.byTraits, `${side} ${traits.kind} ${traits.rejectsNulls}`, () => new Map());
    const gather = (node: WrittenNode, below: (readonly ConflictRule[])[]): readonly ConflictRule[] =>
      isWrittenJoin(node) ? rulesBetween(node, traits, side).concat(...below) : [];
    return helpers.foldTree(upper.inputs[side], ({ inputs }) => inputs, gather, known);
  }
}

function tie(lower: WrittenJoin, trigger: WrittenNode, other: WrittenNode): ConflictRule {
  return { trigger: trigger.relations, needs: lower.plan.kind === "inner" ? other.relations : usedPart(lower, other) };
}

export function nonInnerJoinsOf({ joins }: WrittenTree): NonInnerJoin[] {
  const nonInner = joins.filter(({ plan }) => plan.kind !== "inner");
  if (nonInner.length === 0) return [];
  const rules = new ConflictRules();
  return nonInner.map((join) => describe(join, rules.from(join, 0).concat(rules.from(join, 1))));
}

function describe(join: WrittenJoin, rules: readonly ConflictRule[]): NonInnerJoin {
  const [left, right] = join.inputs;
  let both = sets.union(usedPart(join, left), usedPart(join, right));
  for (let before: RelationSet | undefined; before !== both; ) {
    before = both;
    for (const { trigger, needs } of rules) if (sets.overlaps(trigger, both)) both = sets.union(both, needs);
  }
  return {
    written: join,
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
