import type { OperatorSizes, PhysicalOperator, Size } from "../algebra/index.js";

/** Gives each physical operator a cost. The optimizer picks the plan whose costs have the least sum. */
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
 * A lower bound on the cost of any built-in join, which lets the search skip join orders: `first` and `second` of its
 * inputs' sizes, plus `output` of its result's. A lookup join need not pay `second`, and a join without an equality pays
 * only `output`. If the bound is ever too high, the best plan may be missed.
 */
export type JoinFloor = Readonly<Record<"first" | "second" | "output", (size: Size) => number>>;
