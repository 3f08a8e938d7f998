import type { OperatorSizes, PhysicalOperator, Size } from "../algebra/index.js";

export interface CostModel {
  readonly name: string;
  /** The cost of one run of an operator, without that of its inputs. It must not be negative. */
  cost(operator: PhysicalOperator, sizes: OperatorSizes): number;
  /** That cost in named parts, for EXPLAIN. */
  terms?(operator: PhysicalOperator, sizes: OperatorSizes): Record<string, number>;
  /** Lets the search skip join orders without building them. Without it, the search is much slower. */
  readonly joinFloor?: JoinFloor;
}

/**
 * A cost that no built-in join can beat, as the sum of a part for its first input, its second input and its result.
 * A lookup join, which does not run its second input, is held to the other two parts only.
 * The closer it is, the faster the search. If it is ever too high, the best plan may be missed.
 */
export type JoinFloor = Readonly<Record<"first" | "second" | "output", (size: Size) => number>>;
