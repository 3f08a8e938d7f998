// Cuts a written tree into regions. Within one, every order is valid in which each left, semi and anti join comes after the
// relations that it needs, so the heuristics can go by a query tree alone (after Rosenthal and Galindo-Legaria, 1990).
import { type RelationSet, relationSets as sets } from "../../../toolkit/index.js";
import type { NonInnerJoin } from "../conflicts.js";
import type { JoinGraph } from "../join-graph.js";
import type { Tree } from "../spaces.js";
import type { WrittenJoin, WrittenNode } from "../written-tree.js";

export interface Region {
  /** Its relations, and the sets of the regions below it. */
  readonly units: readonly RelationSet[];
  readonly inner: readonly WrittenJoin[];
  readonly nonInner: readonly NonInnerJoin[];
  /** The relations that its own joins pad with NULLs, or drop. */
  readonly padded: RelationSet;
}

/** Whether an inner join reads what the regions of its inputs pad. A side that it does not read is tied to it by its first relation. */
function readsPadding({ used, inputs }: WrittenJoin, regions: readonly Region[]): boolean {
  return regions.some(({ padded }, side) => sets.overlaps(padded, sets.union(used, sets.lowest(inputs[side].relations))));
}

/** The region at the top of the tree, and the joins below it, which `order` has chosen for each of the other regions. */
export function topRegion({ tree, nonInner }: JoinGraph, order: (region: Region) => Tree): { top: Region; below: Tree } {
  const below: Tree = [];
  const conflicts = new Map(nonInner.map((join) => [join.written, join]));
  const open = new Map<WrittenNode, Region>();
  const asUnit = ({ relations }: WrittenNode): Region => ({ units: [relations], inner: [], nonInner: [], padded: tree.none });
  const regionOf = (node: WrittenNode): Region => open.get(node) ?? asUnit(node);
  const close = (node: WrittenNode): void => {
    const region = open.get(node);
    if (region) below.push(...order(region));
    open.delete(node);
  };

  for (const join of tree.joins) {
    const { inputs, plan } = join;
    const conflict = conflicts.get(join);
    const staysInPlace = conflict
      ? plan.kind === "full" && !(sets.isSingleton(conflict.left) && sets.isSingleton(conflict.right))
      : readsPadding(join, inputs.map(regionOf));
    if (staysInPlace) {
      inputs.forEach(close);
      below.push({ set: join.relations, side: inputs[0].relations });
      continue;
    }
    // Only left joins can be pulled out of a right input, and then the join needs just one of its relations.
    if (conflict && !sets.isSingleton(conflict.right)) close(inputs[1]);
    const [left, right] = inputs.map(regionOf);
    open.set(join, {
      units: left.units.concat(right.units),
      inner: left.inner.concat(right.inner, conflict ? [] : [join]),
      nonInner: left.nonInner.concat(right.nonInner, conflict ?? []),
      padded: [left.padded, right.padded, ...(conflict?.sealed ?? [])].reduce(sets.union),
    });
    for (const input of inputs) open.delete(input);
  }
  return { top: regionOf(tree.root), below };
}
