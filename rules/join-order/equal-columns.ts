import { build, type EqualityClass, type RelationSet, type Scalar, relationSets as sets } from "../../toolkit/index.js";
import type { WrittenTree } from "./written-tree.js";

/** Columns that inner joins make equal. Any two of their relations can be joined, on a single equality. */
export class EqualColumns {
  readonly relations: RelationSet;
  private readonly owners: readonly RelationSet[];
  /** By the places of their two columns. Joins share them, and so share what is derived about them. */
  private readonly equalities: Scalar[][] = [];

  constructor(
    readonly columns: EqualityClass,
    tree: WrittenTree,
  ) {
    this.owners = columns.map(({ id }) => tree.ownerOf(id));
    this.relations = this.owners.reduce(sets.union);
  }

  spans(a: RelationSet, b: RelationSet): boolean {
    return sets.overlaps(this.relations, a) && sets.overlaps(this.relations, b);
  }

  /** Adds what a join of two sets that it spans has to test. */
  addEqualities(first: RelationSet, second: RelationSet, on: Scalar[]): void {
    const left = this.nextIn(first, 0);
    const right = this.nextIn(second, 0);
    on.push(this.equality(left, right));
    // Once a side has joined two of the class's relations, all its members are equal, and one speaks for them.
    if (this.isUnjoinedIn(first))
      for (let at = this.nextIn(first, left + 1); at >= 0; at = this.nextIn(first, at + 1)) on.push(this.equality(at, right));
    if (this.isUnjoinedIn(second))
      for (let at = this.nextIn(second, right + 1); at >= 0; at = this.nextIn(second, at + 1)) on.push(this.equality(left, at));
  }

  private isUnjoinedIn(side: RelationSet): boolean {
    return sets.isSingleton(sets.intersection(this.relations, side));
  }

  /** The place of a side's first column from the given place on, or -1. */
  private nextIn(side: RelationSet, from: number): number {
    for (let at = from; at < this.owners.length; at++) if (sets.overlaps(this.owners[at], side)) return at;
    return -1;
  }

  private equality(left: number, right: number): Scalar {
    this.equalities[left] ??= [];
    this.equalities[left][right] ??= build.equals(this.columns[left], this.columns[right]);
    return this.equalities[left][right];
  }
}
