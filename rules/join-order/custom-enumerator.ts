// Lets users choose which splits of a join are searched. Validity, costing and the memo stay as they are.

import { CascadesError, type Logical, type RelationSet, type RewriteRule, relationSets as sets } from "../../toolkit/index.js";
import { joinOrderRule } from "./enumerate-joins.js";
import { validated } from "./spaces.js";
import { Strategies } from "./strategy.js";

/** What a `JoinEnumerator` is told about the joins to order. A relation is named by its position in `relations`. */
export interface JoinGraphView {
  readonly relations: readonly Logical[];
  /** Whether the relations can be joined without a cross product. */
  isConnected(relations: readonly number[]): boolean;
  /** The estimated rows of their join, for relations that can be joined. */
  rows(relations: readonly number[]): number;
}

/** Your own choice of join orders: for a set of relations, it says how they may be split into a join's two inputs. */
export interface JoinEnumerator {
  readonly name: string;
  /**
   * Ways to split two or more relations in two, each given by one of its sides. The search tries both orders of each,
   * and passes over any split that would change the query's meaning. If that leaves no tree, the built-in search takes over.
   */
  splits(relations: readonly number[], graph: JoinGraphView): Iterable<readonly number[]>;
}

function refuse(reason: string): never {
  throw new CascadesError("internalError", reason);
}

/** Makes a rule that orders joins with your enumerator, in place of the built-in one. Pass it in `plugins`. */
export function defineJoinEnumerator(enumerator: JoinEnumerator): RewriteRule {
  const { name } = enumerator;
  return joinOrderRule({ name, promise: 1 }, (graph, sizes, context) => {
    const { singletons, none } = graph.tree;
    const setOf = (relations: readonly number[]): RelationSet =>
      relations.reduce((set, index) => sets.union(set, singletons[index] ?? refuse(`there is no relation ${index}`)), none);
    const view: JoinGraphView = {
      relations: sizes.relations,
      isConnected: (relations) => graph.edges.isConnected(setOf(relations)),
      rows: (relations) => sizes.sizeOf(setOf(relations)).rows,
    };
    const splits = (set: RelationSet): RelationSet[] => {
      const sides = [...enumerator.splits(sets.members(set), view)].map(setOf);
      const stray = sides.find((side) => sets.isEmpty(side) || side === set || !sets.isSubset(side, set));
      if (stray !== undefined) refuse(`[${sets.members(stray)}] is not one side of a split of [${sets.members(set)}]`);
      return [...new Set(sides.map((side) => (sets.overlaps(side, sets.lowest(set)) ? side : sets.minus(set, side))))];
    };
    const strategies = new Strategies(graph, sizes, context);
    return (
      strategies.counted(validated(graph, { name, shape: "bushy", splits })) ??
      (graph.needsChecks ? strategies.choose() : refuse("its splits make no valid tree"))
    );
  });
}
