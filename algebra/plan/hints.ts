/** The join algorithms that a hint can ask for. */
export type JoinAlgorithm = "hash" | "merge" | "nested loop" | "lookup" | "band";

/** A join that the plan must have. */
export interface HintedJoin {
  /** The aliases of all the tables below the join. */
  readonly aliases: readonly string[];
  /** The aliases of the tables below its first input. */
  readonly first?: readonly string[];
  readonly algorithm?: JoinAlgorithm;
}

/** A parsed hint, such as `HashJoin(a b)`: the joins that it forces on the plan. */
export interface Hint {
  /** As the user wrote it. */
  readonly text: string;
  readonly joins: readonly HintedJoin[];
}

/** The operators that each hint allows, and what those need of a join. */
export const HINTED_ALGORITHMS: Record<JoinAlgorithm, { readonly ops: readonly string[]; readonly needs: string }> = {
  hash: { ops: ["hash-join"], needs: "an equality between its inputs" },
  merge: { ops: ["merge-join"], needs: "an equality between its inputs" },
  "nested loop": { ops: ["nested-loop-join", "cross-join"], needs: "a join that is not correlated" },
  lookup: {
    ops: ["lookup-join"],
    needs: "a single table as its inner side, not preserved by an outer join, with an index on a column that is compared",
  },
  band: { ops: ["band-join"], needs: "an inequality between its inputs" },
};
