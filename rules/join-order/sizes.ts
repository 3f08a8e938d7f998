// The sizes of a join graph's sub-joins.
import type { Join, JoinKind, Logical, RelationSet, RuleContext, Size } from "../../toolkit/index.js";
import { helpers, relationSets as sets } from "../../toolkit/index.js";
import type { JoinGraph } from "./join-graph.js";
import type { Space } from "./spaces.js";

export class SubJoinSizes {
  private readonly trees: ReturnType<typeof sets.newMap<Logical>>;
  private readonly relationSizes: readonly Size[];
  private readonly widths: readonly number[];
  private firstSideOf = (set: RelationSet): RelationSet => this.graph.tree.firstSideOf(set);
  private readonly innerRows?: (set: RelationSet) => number;

  constructor(
    private readonly graph: JoinGraph,
    /** The plans that stand for the graph's relations. */
    readonly relations: readonly Logical[],
    private readonly estimates: RuleContext["estimates"],
  ) {
    this.trees = sets.newMap(graph.all);
    for (let index = 0; index < relations.length; index++) this.trees.set(graph.tree.singletons[index], relations[index]);
    this.relationSizes = relations.map((relation) => estimates.size(relation));
    this.widths = this.relationSizes.map(({ width }) => width);
    if (graph.nonInner.length === 0)
      this.innerRows = estimates.subJoinRows(relations, graph.innerPredicates, (set) => this.treeOf(set));
  }

  /** For a space of just one tree: makes that the tree that is estimated, so that no other has to be built. */
  follow(space: Space): void {
    this.firstSideOf = (set) => {
      const [side] = space.splits(set);
      return this.graph.canGoFirst(side, sets.minus(set, side)) ? side : sets.minus(set, side);
    };
  }

  /** The written tree, cut down to a set. Estimating that one tree gives the set the same size in every space. */
  treeOf(set: RelationSet): Logical {
    return helpers.foldTree(set, this.sidesOf, this.joinSides, this.trees);
  }

  private readonly sidesOf = (whole: RelationSet): RelationSet[] => {
    const first = this.firstSideOf(whole);
    return [first, sets.minus(whole, first)];
  };

  private readonly joinSides = (whole: RelationSet, inputs: Logical[]): Logical => {
    const first = this.firstSideOf(whole);
    return this.graph.join(first, sets.minus(whole, first), inputs[0], inputs[1]);
  };

  /** The rows that a join's condition would make of two sets, in a join of the given kind. */
  rowsOfJoin({ on }: Join, kind: JoinKind, left: RelationSet, right: RelationSet): number {
    return this.estimates.rows({ op: "join", inputs: [this.treeOf(left), this.treeOf(right)], kind, on, mark: undefined });
  }

  sizeOf(set: RelationSet): Size {
    if (sets.isSingleton(set)) return this.relationSizes[sets.lowestIndex(set)];
    if (!this.innerRows) return this.estimates.size(this.treeOf(set));
    return { rows: this.innerRows(set), width: sets.sumOver(set, this.widths) };
  }
}
