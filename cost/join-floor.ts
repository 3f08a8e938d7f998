import { ColumnFactory, type PhysicalJoin, type PhysicalOperator, type Size } from "../algebra/index.js";
import type { CostModel, JoinFloor } from "./cost-model.js";

export const MAX_RADIX_BITS = 16;

const columns = new ColumnFactory();
const PLAIN: PhysicalJoin = {
  kind: "inner",
  keys: [{ left: columns.create("key", "integer"), right: columns.create("key", "integer"), nullMatches: "nothing" }],
  residual: [],
};
const RUNNING_BOTH: readonly PhysicalOperator[] = [
  { op: "hash-join", ...PLAIN },
  { op: "hash-join", ...PLAIN, radixBits: MAX_RADIX_BITS },
  { op: "merge-join", ...PLAIN },
];
const ALL: readonly PhysicalOperator[] = [...RUNNING_BOTH, { op: "lookup-join", ...PLAIN }];
const NOTHING: Size = { rows: 0, width: 0 };

/**
 * Asks a cost model what the plainest joins charge for each of their parts, when the other two are empty. That is a true
 * floor if the parts cost no less together, and if no other condition makes a join cheaper.
 */
export function inferJoinFloor(model: Pick<CostModel, "cost">): JoinFloor {
  const least = (operators: readonly PhysicalOperator[], first: Size, second: Size, output: Size): number => {
    let cost = Infinity;
    try {
      for (const operator of operators) cost = Math.min(cost, model.cost(operator, { inputs: [first, second], output }));
    } catch {
      // A model need not know the joins of no query.
      return 0;
    }
    return cost >= 0 && cost < Infinity ? cost : 0;
  };
  // What a join costs whatever its sizes is counted once, with the result.
  const [fixed, fixedForBoth] = [ALL, RUNNING_BOTH].map((operators) => least(operators, NOTHING, NOTHING, NOTHING));
  return {
    first: (size) => Math.max(0, least(ALL, size, NOTHING, NOTHING) - fixed),
    second: (size) => Math.max(0, least(RUNNING_BOTH, NOTHING, size, NOTHING) - fixedForBoth),
    output: (size) => least(ALL, NOTHING, NOTHING, size),
  };
}
