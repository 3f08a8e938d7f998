import { isPhysicalJoin, type PhysicalPlan } from "../../algebra/index.js";
import { nodesOf } from "../../support/index.js";

export const MAX_BATCH_ROWS = 2048;
/** Under a budget, batches shrink so that one is a small part of it. */
const BUDGET_PER_BATCH_ROW = 2048;

const OTHER_HOLDERS: readonly PhysicalPlan["op"][] = [
  "shuffle",
  "broadcast",
  "hash-aggregate",
  "window",
  "with",
  "sort",
  "top-n",
];

function holdsMoreThanABatch(node: PhysicalPlan): boolean {
  return isPhysicalJoin(node) ? node.op !== "lookup-join" : OTHER_HOLDERS.includes(node.op);
}

/**
 * The memory of one query. An operator may grow while the total is within the budget, and also while it is within its
 * own equal part of the budget. So none starves, and all together hold at most twice the budget.
 */
export class MemoryPool {
  held = 0;
  peak = 0;
  readonly batchRows: number;
  private readonly equalPart: number;

  constructor(
    plan: PhysicalPlan,
    readonly budget = Infinity,
  ) {
    this.batchRows = Math.max(2, Math.min(MAX_BATCH_ROWS, Math.floor(budget / BUDGET_PER_BATCH_ROW)));
    this.equalPart = budget / Math.max(1, nodesOf(plan).filter(holdsMoreThanABatch).length);
  }

  /** How much more an operator may take, given what it holds. */
  roomFor(own: number): number {
    return Math.max(this.budget - this.held, this.equalPart - own);
  }

  add(bytes: number): void {
    this.held += bytes;
    this.peak = Math.max(this.peak, this.held);
  }
}
