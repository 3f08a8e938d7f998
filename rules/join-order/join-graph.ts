// The join graph: which sets of relations may be joined, and on what.
import type { Column, EqualityClass, Hint, Join, Logical, RelationSet, Scalar } from "../../toolkit/index.js";
import { derive, helpers, joins, scalars, relationSets as sets } from "../../toolkit/index.js";
import { breaksSeal, fits, type NonInnerJoin, nonInnerJoinsOf } from "./conflicts.js";
import { EqualColumns } from "./equal-columns.js";
import { Neighbourhoods } from "./neighbourhoods.js";
import { type WrittenJoin, WrittenTree } from "./written-tree.js";

/** A conjunct of an inner join. It is applied by the join that first brings all its relations together. */
interface Predicate {
  readonly scalar: Scalar;
  readonly relations: RelationSet;
  /** Whether it equates something of one relation with something of another. */
  readonly isKey: boolean;
}

function firstMeets(needed: RelationSet, a: RelationSet, b: RelationSet): boolean {
  return sets.isSubset(needed, sets.union(a, b)) && sets.overlaps(needed, a) && sets.overlaps(needed, b);
}

function breaksUp(set: RelationSet, a: RelationSet, b: RelationSet): boolean {
  const both = sets.union(a, b);
  return sets.overlaps(set, both) && !sets.isSubset(both, set) && !sets.isSubset(set, a) && !sets.isSubset(set, b);
}

/** It takes only as many steps as that set has members. */
function smallerOf(a: RelationSet, b: RelationSet): RelationSet {
  let restOfA = a;
  for (let restOfB = b; !sets.isEmpty(restOfB); restOfB = sets.withoutLowest(restOfB)) {
    restOfA = sets.withoutLowest(restOfA);
    if (sets.isEmpty(restOfA)) return a;
  }
  return b;
}

export class JoinGraph {
  readonly tree: WrittenTree;
  readonly all: RelationSet;
  /** Two sets can be joined only if an edge runs between them. Where `needsChecks`, `canJoin` has the last word. */
  readonly edges: Neighbourhoods;
  readonly needsChecks: boolean;
  /** The edges that are enough by themselves. The others stand for predicates over three or more relations. */
  private readonly simpleEdges: Neighbourhoods;
  readonly nonInner: readonly NonInnerJoin[];
  /** For each relation, the non-inner joins that need it. */
  private readonly nonInnerAt: readonly NonInnerJoin[][];
  private readonly predicates: Predicate[] = [];
  private readonly classes: readonly EqualColumns[];
  /** Sets that hints want joined before any of their members meets an outsider, the smallest first. */
  readonly hinted: readonly RelationSet[];
  /** Of each chain of single rows, all but the first. They are added to that one by one, and not joined among themselves. */
  private readonly laterRows: RelationSet[] = [];

  constructor(root: Join, crossProducts: boolean, hints: readonly Hint[]) {
    const tree = new WrittenTree(root);
    this.tree = tree;
    this.all = tree.root.relations;
    this.nonInner = nonInnerJoinsOf(tree);
    this.nonInnerAt = this.nonInner.length > 0 ? tree.relations.map(() => []) : [];
    for (const due of this.nonInner) for (const index of sets.members(due.both)) this.nonInnerAt[index].push(due);
    const equalities = helpers.flatMap(tree.joins, (written) =>
      written.plan.kind === "inner" ? this.takeConjuncts(written) : [],
    );
    this.classes = derive.mergeClasses(equalities).map((columns) => new EqualColumns(columns, tree));
    this.edges = new Neighbourhoods(tree.relations.length, tree.none);
    this.simpleEdges = new Neighbourhoods(tree.relations.length, tree.none);
    const hyperedges = this.predicates
      .map(({ relations }) => relations)
      .filter((relations) => sets.members(relations).length > 2);
    this.hinted = hints.length > 0 ? this.hintedSets(hints) : [];
    if (crossProducts) this.link(this.all, this.all);
    else this.addEdges(hyperedges);
    this.needsChecks = this.nonInner.length + hyperedges.length + this.hinted.length + this.laterRows.length > 0;
  }

  /** Files an inner join's conjuncts as predicates, except the equalities that may form classes, which it returns. */
  private takeConjuncts({ plan, inputs, padded }: WrittenJoin): EqualityClass[] {
    return helpers.flatMap(plan.on, (scalar) => {
      const used = this.tree.ownersOf(derive.columnsOf(scalar));
      const pair = scalars.equatedColumns(scalar);
      // An equality that is tested after an outer join's padding says nothing about the rows before it.
      if (pair && sets.isSingleton(sets.withoutLowest(used)) && !sets.overlaps(used, padded)) return [pair];
      // A conjunct that ignores one side is tied to it all the same, so that some inner join is there to apply it.
      const ties = inputs.filter((side) => !sets.overlaps(used, side.relations)).map((side) => sets.lowest(side.relations));
      const relations = ties.reduce(sets.union, used);
      const isOfOne = (side: Scalar): boolean => sets.isSingleton(this.tree.ownersOf(derive.columnsOf(side)));
      const isEquality = scalar.kind === "compare" && scalar.operator === "=" && scalar.args.every(isOfOne);
      this.predicates.push({ scalar, relations, isKey: isEquality && relations === used && !derive.canFail(scalar) });
      return [];
    });
  }

  private hintedSets(hints: readonly Hint[]): RelationSet[] {
    return hints
      .flatMap((hint) => hint.joins)
      .sort((a, b) => a.aliases.length - b.aliases.length)
      .map(({ aliases }) => this.relationsNamed(aliases))
      .filter((set) => !sets.isEmpty(set));
  }

  private relationsNamed(aliases: readonly string[]): RelationSet {
    const { singletons, relations, none } = this.tree;
    return singletons
      .filter((_, at) => derive.aliases(relations[at]).some((alias) => aliases.includes(alias)))
      .reduce(sets.union, none);
  }

  private link(a: RelationSet, b: RelationSet): void {
    this.edges.link(a, b);
    this.simpleEdges.link(a, b);
  }

  private addEdges(hyperedges: readonly RelationSet[]): void {
    for (const { relations } of this.classes) this.link(relations, relations);
    for (const { relations } of this.predicates) if (!hyperedges.includes(relations)) this.link(relations, relations);
    for (const { left, right } of this.nonInner) {
      this.connect(left, hyperedges);
      this.connect(right, hyperedges);
      this.edges.link(left, right);
    }
    for (const set of [...this.hinted, this.all]) this.connect(set, hyperedges);
    for (const relations of hyperedges) this.edges.link(relations, relations);
  }

  /** Allows cross products where a set cannot be joined without them, and first those that lead up to a predicate. */
  private connect(set: RelationSet, hyperedges: readonly RelationSet[]): void {
    const partsOf = (span: RelationSet): RelationSet[] =>
      this.edges
        .components(set)
        .map((part) => sets.intersection(part, span))
        .filter((part) => !sets.isEmpty(part));
    const spans = hyperedges.filter((span) => sets.isSubset(span, set));
    while (!this.edges.isConnected(set)) {
      const bridge = spans.find((span) => partsOf(span).length === 2);
      const span = bridge ?? spans.find((candidate) => partsOf(candidate).length > 2) ?? set;
      if (bridge) this.edges.link(span, span);
      else this.linkAll(partsOf(span), set === this.all);
    }
  }

  /** Relations of one row cost the same in any order, so they form a chain, whose first speaks for them all. */
  private linkAll(parts: readonly RelationSet[], areUnlinked: boolean): void {
    const [rows, others] = helpers.partition(
      parts,
      (part) => sets.isSingleton(part) && derive.hasAtMostOneRow(this.tree.relations[sets.lowestIndex(part)]),
    );
    for (let at = 1; at < rows.length; at++) this.link(rows[at - 1], rows[at]);
    if (areUnlinked && rows.length > 2) this.laterRows.push(rows.slice(1).reduce(sets.union));
    const linked = [...rows.slice(0, 1), ...others];
    const all = linked.reduce(sets.union);
    for (const part of linked) this.link(part, sets.minus(all, part));
  }

  /** The conjuncts of all inner joins. */
  get innerPredicates(): Scalar[] {
    return helpers.flatMap(this.tree.joins, ({ plan }) => (plan.kind === "inner" ? plan.on : []));
  }

  /** The relations that some join may compare with a column, and the column's own. */
  partnersOf(column: Column): RelationSet {
    let partners = this.tree.none;
    for (const { columns, relations } of this.classes)
      if (columns.some(({ id }) => id === column.id)) partners = sets.union(partners, relations);
    for (const { scalar, relations } of this.predicates)
      if (derive.columnsOf(scalar).has(column)) partners = sets.union(partners, relations);
    for (const { plan, both } of this.nonInner)
      if (plan.on.some((scalar) => derive.columnsOf(scalar).has(column))) partners = sets.union(partners, both);
    return partners;
  }

  /** The non-inner join that is due when two sets come together, if one is. */
  nonInnerBetween(a: RelationSet, b: RelationSet): NonInnerJoin | undefined {
    if (this.nonInner.length === 0) return undefined;
    return this.nonInnerDue(a, b).at(0);
  }

  /** Each of them needs a relation of either set. A thousand are too many to go through, so those of the smaller set are tried. */
  private nonInnerDue(a: RelationSet, b: RelationSet): NonInnerJoin[] {
    const due: NonInnerJoin[] = [];
    if (this.nonInner.length === 0) return due;
    for (let rest = smallerOf(a, b); !sets.isEmpty(rest); rest = sets.withoutLowest(rest))
      for (const join of this.nonInnerAt[sets.lowestIndex(rest)])
        if (firstMeets(join.both, a, b) && !due.includes(join)) due.push(join);
    return due;
  }

  private innerIsDue(a: RelationSet, b: RelationSet): boolean {
    return (
      this.predicates.some(({ relations }) => firstMeets(relations, a, b)) || this.classes.some((equal) => equal.spans(a, b))
    );
  }

  /** Whether joining two sets, in one order or the other, keeps the query's meaning and obeys its hints. */
  isValidJoin(a: RelationSet, b: RelationSet): boolean {
    if (this.hinted.some((set) => breaksUp(set, a, b))) return false;
    const [due, another] = this.nonInnerDue(a, b);
    if (due) return !another && !this.innerIsDue(a, b) && (fits(due, a, b) || fits(due, b, a));
    const both = sets.union(a, b);
    return !this.nonInner.some((pending) => breaksSeal(pending, both));
  }

  /** Whether the join is valid, and no needless cross product. */
  canJoin(a: RelationSet, b: RelationSet): boolean {
    if (this.laterRows.some((rows) => sets.isSubset(sets.union(a, b), rows))) return false;
    const isLinked =
      sets.overlaps(this.simpleEdges.around(a), b) || this.innerIsDue(a, b) || this.nonInnerBetween(a, b) !== undefined;
    return isLinked && this.isValidJoin(a, b);
  }

  /** Whether a set that can be joined with another may be the left input. */
  canGoFirst(first: RelationSet, second: RelationSet): boolean {
    const due = this.nonInnerBetween(first, second);
    return !due || due.plan.kind === "full" || sets.isSubset(due.left, first);
  }

  /** Whether the join of two sets has an equality between them that can serve as a key. */
  hasEquality(a: RelationSet, b: RelationSet): boolean {
    const due = this.nonInnerBetween(a, b);
    if (due) return joins.splitCondition(due.plan).keys.length > 0;
    for (const equal of this.classes) if (equal.spans(a, b)) return true;
    return this.predicates.some(({ relations, isKey }) => isKey && firstMeets(relations, a, b));
  }

  /** The join of two sets' plans, with every predicate that falls due there. */
  join(first: RelationSet, second: RelationSet, left: Logical, right: Logical): Join {
    const due = this.nonInnerBetween(first, second);
    if (due) return { op: "join", inputs: [left, right], kind: due.plan.kind, on: due.plan.on, mark: undefined };
    const on: Scalar[] = [];
    for (const equal of this.classes) if (equal.spans(first, second)) equal.addEqualities(first, second, on);
    for (const { scalar, relations } of this.predicates) if (firstMeets(relations, first, second)) on.push(scalar);
    return { op: "join", inputs: [left, right], kind: "inner", on, mark: undefined };
  }
}
