import type { Logical } from "../plan/logical.js";
import type { Scalar } from "../scalar/scalar.js";
import { partsOf } from "./derive.js";
import { type EqualityClass, equalitiesIn, mergeClasses } from "./equalities.js";

/** A tree of inner joins, without its order. */
export interface InnerJoinGraph {
  /** The inputs of the tree: tables, filtered or not, and any other plans that are not inner joins. */
  readonly relations: readonly Logical[];
  /** The conjuncts of all its joins. */
  readonly predicates: readonly Scalar[];
  /** The columns that those make equal. Any two relations of a class can be joined. */
  readonly equalityClasses: readonly EqualityClass[];
}

/** The inputs and conjuncts of the inner joins at a plan's top, through memo groups too. */
export function innerJoinsOf(root: Logical): Omit<InnerJoinGraph, "equalityClasses"> {
  const [parts, relations, predicates]: [Logical[], Logical[], Scalar[]] = [[root], [], []];
  for (const part of parts) {
    const isInnerJoin = part.op === "join" && part.kind === "inner";
    if (isInnerJoin) predicates.push(...part.on);
    if (isInnerJoin || part.op === "group" || part.op === "multi-join") parts.push(...partsOf(part));
    else relations.push(part);
  }
  return { relations, predicates };
}

/** The graph of the inner joins at a plan's top. Any other plan is a graph of one relation. */
export function joinGraph(plan: Logical): InnerJoinGraph {
  const joins = innerJoinsOf(plan);
  return { ...joins, equalityClasses: mergeClasses(equalitiesIn(joins.predicates)) };
}
