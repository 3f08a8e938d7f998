import type fc from "fast-check";
import { type Choices, fromChoices } from "./choices.js";

export const GRAPH_SHAPES = ["chain", "cycle", "star", "clique"] as const;
export type GraphShape = (typeof GRAPH_SHAPES)[number];

/** Tables are numbered from zero. Every table but the first has an edge to an earlier one. */
export interface JoinGraph {
  readonly size: number;
  readonly edges: readonly (readonly [earlier: number, later: number])[];
}

export function joinGraphOf(shape: GraphShape, size: number): JoinGraph {
  const partners = (table: number): number[] => {
    if (shape === "clique") return Array.from({ length: table }, (_, earlier) => earlier);
    if (table === 0) return [];
    return shape === "star" ? [0] : shape === "cycle" && table === size - 1 && size > 2 ? [0, table - 1] : [table - 1];
  };
  return {
    size,
    edges: Array.from({ length: size }, (_, table) => partners(table).map((earlier) => [earlier, table] as const)).flat(),
  };
}

function connectedGraph(choices: Choices, size: number, extraEdges: number): JoinGraph {
  const edgeTo = (table: number): readonly [number, number] => [choices.below(table), table];
  const tree = Array.from({ length: size - 1 }, (_, index) => edgeTo(index + 1));
  const more = choices.several(0, extraEdges, () => edgeTo(1 + choices.below(size - 1)));
  return { size, edges: [...new Map([...tree, ...more].map((edge) => [`${edge}`, edge])).values()] };
}

/** Connected graphs: a random tree, and up to `extraEdges` more edges. */
export function arbitraryJoinGraph({ minTables = 2, maxTables = 7, extraEdges = 3 } = {}): fc.Arbitrary<JoinGraph> {
  const make = (choices: Choices): JoinGraph =>
    connectedGraph(choices, minTables + choices.below(maxTables - minTables + 1), extraEdges);
  return fromChoices(make, 2 + maxTables + 2 * extraEdges);
}
