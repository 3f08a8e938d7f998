// A region of the join graph cut down to a spanning tree, with a plain number for each size and selectivity. The heuristics for
// large joins work on this: they look at far too many sets to ask the estimator about each.
import { derive, type JoinKind, type RelationSet, type Scalar, relationSets as sets } from "../../../toolkit/index.js";
import { type NonInnerJoin, usedPart } from "../conflicts.js";
import type { JoinGraph } from "../join-graph.js";
import type { SubJoinSizes } from "../sizes.js";
import type { Region } from "./regions.js";

/** A relation, or several whose order is settled. */
export interface Unit {
  readonly set: RelationSet;
  readonly logRows: number;
  readonly width: number;
}

export interface Edge {
  readonly ends: readonly [number, number];
  /** The share of all pairs of rows that the join makes a row of. */
  readonly logSelectivity: number;
  /** For a left, semi or anti join, whose right input is the second end: the relations that its left input must hold. */
  readonly needs: RelationSet | undefined;
  /** For a left join, the share of its left rows that have a match, if none is padded already. */
  readonly matched: number | undefined;
}

export interface QueryTree {
  readonly units: readonly Unit[];
  readonly edges: readonly Edge[];
}

/** What a join does to the rows of the input that has its edge's first end. */
interface Growth {
  readonly logFactor: number;
  /** The share of the result in which the other input is not padding. */
  readonly present: number;
}

const MAX_LOG = Math.log(1e100);

/** `present` is the share of rows in which the first end is not padding. A left join passes the others on as they are. */
export function growthBy({ logSelectivity, matched }: Edge, logRowsOfOther: number, present: number): Growth {
  if (matched === undefined) return { logFactor: logRowsOfOther + logSelectivity, present: 1 };
  const pairs = present * Math.exp(Math.min(logRowsOfOther + logSelectivity, MAX_LOG));
  const factor = Math.max(1, pairs + 1 - present * matched);
  return { logFactor: Math.log(factor), present: pairs / factor };
}

function plainEdge(a: number, b: number, logSelectivity: number): Edge {
  return { ends: [a, b], logSelectivity, needs: undefined, matched: undefined };
}

/** Of each cycle, the most selective edges are kept. Cross products connect what no predicate does. */
export function queryTreeOf(region: Region, { tree }: JoinGraph, sizes: SubJoinSizes): QueryTree {
  const logRowsOf = (set: RelationSet): number => Math.log(sizes.sizeOf(set).rows);
  const units = region.units.map((set): Unit => ({ set, logRows: logRowsOf(set), width: sizes.sizeOf(set).width }));
  const unitOf = new Map<number, number>();
  for (const [unit, { set }] of units.entries()) for (const relation of sets.members(set)) unitOf.set(relation, unit);
  const firstUnitOf = (set: RelationSet): number => unitOf.get(sets.lowestIndex(set)) ?? 0;

  const nonInnerEdge = ({ written, plan, left, right }: NonInnerJoin): Edge => {
    const used = usedPart(written, written.inputs[0]);
    const ends = [unitOf.get(sets.members(used).at(-1) ?? 0) ?? 0, firstUnitOf(right)] as const;
    const other = units[ends[1]];
    const perRow = (kind: JoinKind): number => sizes.rowsOfJoin(plan, kind, used, other.set) / sizes.sizeOf(used).rows;
    const pairs = perRow(plan.kind === "left" ? "inner" : plan.kind);
    return {
      ends,
      logSelectivity: Math.log(pairs) - other.logRows,
      needs: plan.kind === "full" ? undefined : left,
      matched: plan.kind === "left" ? pairs + 1 - perRow("left") : undefined,
    };
  };
  const innerEdges = (predicate: Scalar): Edge[] => {
    const pair = tree.ownersOf(derive.columnsOf(predicate));
    const [a, b] = [sets.lowest(pair), sets.withoutLowest(pair)];
    return sets.isSingleton(b) ? [plainEdge(firstUnitOf(a), firstUnitOf(b), logRowsOf(pair) - logRowsOf(a) - logRowsOf(b))] : [];
  };
  const stated = region.inner
    .flatMap(({ plan }) => plan.on.flatMap(innerEdges))
    .sort((a, b) => a.logSelectivity - b.logSelectivity);
  const crossProducts = region.inner.map(({ inputs }) =>
    plainEdge(firstUnitOf(inputs[0].relations), firstUnitOf(inputs[1].relations), 0),
  );
  return { units, edges: withoutCycles([...region.nonInner.map(nonInnerEdge), ...stated, ...crossProducts], units.length) };
}

/** Kruskal's algorithm: keeps each edge that connects two units which the edges before it do not. */
function withoutCycles(edges: readonly Edge[], unitCount: number): Edge[] {
  const leaders = Array.from({ length: unitCount }, (_, unit) => unit);
  const leaderOf = (start: number): number => {
    let unit = start;
    while (leaders[unit] !== unit) unit = leaders[unit] = leaders[leaders[unit]];
    return unit;
  };
  return edges.filter(({ ends }) => {
    const [kept, merged] = ends.map(leaderOf);
    leaders[merged] = kept;
    return kept !== merged;
  });
}

/** A unit's place in a tree that hangs from some root. */
export interface Hanging {
  readonly unit: number;
  /** Negative for the root. */
  readonly parent: number;
  /** To its parent. */
  readonly edge: Edge;
}

const TO_NO_PARENT = plainEdge(-1, -1, 0);

/** For each unit that can be joined first, the units from there downwards, parents first. */
export function hangings({ units, edges }: QueryTree): Hanging[][] {
  const below = units.map((): Hanging[] => []);
  const roots = new Set(units.keys());
  for (const edge of edges) {
    const [a, b] = edge.ends;
    below[a].push({ unit: b, parent: a, edge });
    below[b].push({ unit: a, parent: b, edge });
    if (edge.needs !== undefined) roots.delete(b);
  }
  return [...roots].map((root) => {
    const order: Hanging[] = [{ unit: root, parent: -1, edge: TO_NO_PARENT }];
    for (const { unit, parent } of order) for (const child of below[unit]) if (child.unit !== parent) order.push(child);
    return order;
  });
}
