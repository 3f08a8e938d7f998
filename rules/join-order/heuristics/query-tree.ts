// The join graph cut down to a spanning tree, with a plain number for each size and selectivity. The heuristics for
// large joins work on this: they look at far too many sets to ask the estimator about each.
import { derive, type RelationSet, relationSets as sets } from "../../../toolkit/index.js";
import type { JoinGraph } from "../join-graph.js";
import type { SubJoinSizes } from "../sizes.js";

/** A relation, or several whose order is settled. */
export interface Unit {
  readonly set: RelationSet;
  readonly logRows: number;
  readonly width: number;
}

export interface Edge {
  readonly ends: readonly [number, number];
  readonly logSelectivity: number;
}

export interface QueryTree {
  readonly units: readonly Unit[];
  readonly edges: readonly Edge[];
}

/** Of each cycle, the most selective edges are kept. Cross products connect what no predicate does. */
export function queryTreeOf({ tree }: JoinGraph, sizes: SubJoinSizes): QueryTree {
  const units = tree.singletons.map((set): Unit => {
    const { rows, width } = sizes.sizeOf(set);
    return { set, logRows: Math.log(rows), width };
  });
  const spans = tree.joins.flatMap(({ plan }) =>
    plan.on.map((predicate) => sets.members(tree.ownersOf(derive.columnsOf(predicate)))),
  );
  const stated = spans
    .filter((span) => span.length === 2)
    .map(([a, b]): Edge => {
      const logRows = Math.log(sizes.sizeOf(sets.union(units[a].set, units[b].set)).rows);
      return { ends: [a, b], logSelectivity: logRows - units[a].logRows - units[b].logRows };
    })
    .sort((a, b) => a.logSelectivity - b.logSelectivity);
  const crossProducts = units.slice(1).map((_, index): Edge => ({ ends: [0, index + 1], logSelectivity: 0 }));

  const component = Int32Array.from(units.keys());
  const edges = [...stated, ...crossProducts].filter(({ ends: [a, b] }) => {
    const [kept, merged] = [component[a], component[b]];
    for (let unit = 0; kept !== merged && unit < component.length; unit++) if (component[unit] === merged) component[unit] = kept;
    return kept !== merged;
  });
  return { units, edges };
}

/** A unit's place in a tree that hangs from some root. */
export interface Hanging {
  readonly unit: number;
  /** Negative for the root. */
  readonly parent: number;
  readonly logSelectivity: number;
}

/** Returns a function that lists the units from a root downwards, parents first. */
export function hangings({ units, edges }: QueryTree): (root: number) => Hanging[] {
  const below = units.map((): Hanging[] => []);
  for (const {
    ends: [a, b],
    logSelectivity,
  } of edges) {
    below[a].push({ unit: b, parent: a, logSelectivity });
    below[b].push({ unit: a, parent: b, logSelectivity });
  }
  return (root) => {
    const order: Hanging[] = [{ unit: root, parent: -1, logSelectivity: 0 }];
    for (const { unit, parent } of order) for (const child of below[unit]) if (child.unit !== parent) order.push(child);
    return order;
  };
}
