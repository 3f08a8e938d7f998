// A tree of joins as the query wrote it, over numbered relations.
import type { ColumnSet, Join, Logical, RelationSet } from "../../toolkit/index.js";
import { derive, helpers, relationSets as sets } from "../../toolkit/index.js";
import { isReorderable } from "./reordering-table.js";

export interface WrittenNode {
  readonly plan: Logical;
  readonly relations: RelationSet;
  /** The relations that an outer join at or below this node may pad with NULLs. */
  readonly padded: RelationSet;
  readonly inputs: readonly WrittenNode[];
}

export interface WrittenJoin extends WrittenNode {
  readonly plan: Join;
  /** The relations that its condition uses. */
  readonly used: RelationSet;
}

export function isReorderableJoin(plan: Logical): plan is Join {
  return plan.op === "join" && isReorderable(plan.kind);
}

export function isWrittenJoin(node: WrittenNode): node is WrittenJoin {
  return node.inputs.length > 0;
}

/** The inputs of the largest tree of reorderable joins that starts at a node, from left to right. */
export function relationsOf(root: Logical): Logical[] {
  const relations: Logical[] = [];
  const pending = [root];
  for (let plan = pending.pop(); plan; plan = pending.pop()) {
    if (isReorderableJoin(plan)) pending.push(plan.inputs[1], plan.inputs[0]);
    else relations.push(plan);
  }
  return relations;
}

/** For a fold that has to visit a plan each time that it occurs. */
const FORGETFUL = { get: (): undefined => undefined, set: (): void => {} };

export class WrittenTree {
  readonly root: WrittenNode;
  /** Inputs before the joins that use them. */
  readonly joins: WrittenJoin[] = [];
  readonly relations: readonly Logical[];
  readonly singletons: readonly RelationSet[];
  readonly none: RelationSet;
  private readonly owners = new Map<number, RelationSet>();

  constructor(plan: Join) {
    this.relations = relationsOf(plan);
    this.singletons = sets.singletons(this.relations.length);
    this.none = sets.minus(this.singletons[0], this.singletons[0]);
    for (let index = 0; index < this.relations.length; index++)
      for (const { id } of derive.columnList(this.relations[index])) this.owners.set(id, this.singletons[index]);
    // Relations are told apart by their place, since one plan without columns can stand for several.
    let place = 0;
    const written = (node: Logical, inputs: WrittenNode[]): WrittenNode =>
      isReorderableJoin(node)
        ? this.addJoin(node, inputs)
        : { plan: node, relations: this.singletons[place++], padded: this.none, inputs };
    this.root = helpers.foldTree<Logical, WrittenNode>(
      plan,
      (node) => (isReorderableJoin(node) ? node.inputs : []),
      written,
      FORGETFUL,
    );
  }

  private addJoin(plan: Join, inputs: WrittenNode[]): WrittenJoin {
    const [left, right] = inputs;
    const padded = sets.union(
      plan.kind === "full" ? left.relations : left.padded,
      plan.kind === "inner" ? right.padded : right.relations,
    );
    const join = {
      plan,
      inputs,
      padded,
      used: this.ownersOf(derive.columnsOf(plan.on)),
      relations: sets.union(left.relations, right.relations),
    };
    this.joins.push(join);
    return join;
  }

  /** None, for a column of an enclosing query. */
  ownerOf(id: number): RelationSet {
    return this.owners.get(id) ?? this.none;
  }

  ownersOf(columns: ColumnSet): RelationSet {
    let owners = this.none;
    for (const id of columns) owners = sets.union(owners, this.ownerOf(id));
    return owners;
  }

  /** The first side of the split that the written tree makes in a set of two or more relations. */
  firstSideOf(set: RelationSet): RelationSet {
    for (let node = this.root; ; ) {
      const [left, right] = node.inputs;
      if (sets.isSubset(set, left.relations)) node = left;
      else if (sets.isSubset(set, right.relations)) node = right;
      else return sets.intersection(set, left.relations);
    }
  }
}
