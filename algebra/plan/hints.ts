export type JoinAlgorithm = "hash" | "merge" | "nested loop" | "lookup" | "band";

/** A join that the plan must have. */
export interface HintedJoin {
  /** Those of all the tables below it. */
  readonly aliases: readonly string[];
  /** Those below its first input. */
  readonly first?: readonly string[];
  readonly algorithm?: JoinAlgorithm;
}

export interface Hint {
  /** As the user wrote it. */
  readonly text: string;
  readonly joins: readonly HintedJoin[];
}
