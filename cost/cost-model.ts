import type { OperatorSizes, PhysicalOperator, Size } from "../algebra/index.js";

export interface CostModel {
  readonly name: string;
  /** The cost of one run of an operator, without that of its inputs. It must not be negative. */
  cost(operator: PhysicalOperator, sizes: OperatorSizes): number;
  /** That cost in named parts, for EXPLAIN. */
  terms?(operator: PhysicalOperator, sizes: OperatorSizes): Record<string, number>;
  /** No model needs it. It speeds up the exhaustive search of large joins in which many orders cost about the same. */
  readonly joinFloor?: JoinFloor;
}

/**
 * A cost that no built-in join can beat, as the sum of a part for its first input, its second input and its result.
 * A lookup join, which does not run its second input, is held to the other two parts only, and a join without an
 * equality to the last. If it is ever too high, the best plan may be missed.
 */
export type JoinFloor = Readonly<Record<"first" | "second" | "output", (size: Size) => number>>;
