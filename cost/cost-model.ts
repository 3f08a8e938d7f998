import type { OperatorSizes, PhysicalOperator, Size } from "../algebra/index.js";

export interface CostModel {
  readonly name: string;
  /** The cost of one run of an operator, without that of its inputs. It must not be negative. */
  cost(operator: PhysicalOperator, sizes: OperatorSizes): number;
  /**
   * A cost that no built-in join of inputs of these sizes, in this order, can beat. The search skips join orders by
   * it, so the closer it is the faster; if it is ever too high, the best plan may be missed. It defaults to zero.
   */
  joinFloor?(first: Size, second: Size, output: Size): number;
}
