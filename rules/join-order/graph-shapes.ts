// The shapes of join graphs that the literature counts and times.

/** The standard shapes of a join graph. */
export type GraphShape = "chain" | "cycle" | "star" | "clique";

/** A join graph whose tables are numbered from zero. Every table but the first has an edge to an earlier one. */
export interface TableGraph {
  readonly size: number;
  readonly edges: readonly (readonly [earlier: number, later: number])[];
}

/** The join graph of a given shape over `size` tables. */
export function joinGraphOf(shape: GraphShape, size: number): TableGraph {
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
