import type fc from "fast-check";
import type { TableGraph } from "../../rules/index.js";
import { type Choices, fromChoices } from "./choices.js";

function connectedGraph(choices: Choices, size: number, extraEdges: number): TableGraph {
  const edgeTo = (table: number): readonly [number, number] => [choices.below(table), table];
  const tree = Array.from({ length: size - 1 }, (_, index) => edgeTo(index + 1));
  const more = choices.several(0, extraEdges, () => edgeTo(1 + choices.below(size - 1)));
  return { size, edges: [...new Map([...tree, ...more].map((edge) => [`${edge}`, edge])).values()] };
}

/** Generates connected join graphs: a random tree, and up to `extraEdges` more edges. */
export function arbitraryJoinGraph({ minTables = 2, maxTables = 7, extraEdges = 3 } = {}): fc.Arbitrary<TableGraph> {
  const make = (choices: Choices): TableGraph =>
    connectedGraph(choices, minTables + choices.below(maxTables - minTables + 1), extraEdges);
  return fromChoices(make, 2 + maxTables + 2 * extraEdges);
}
