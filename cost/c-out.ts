import { isPhysicalJoin } from "../algebra/index.js";
import type { CostModel, JoinFloor } from "./cost-model.js";

/** The sum of the joins' result sizes (Cluet and Moerkotte), the usual yardstick for join orders. */
export const cOut: CostModel & { readonly joinFloor: JoinFloor } = {
  name: "cOut",
  cost: (operator, { output, isJoin }) => (isJoin || isPhysicalJoin(operator) ? output.rows : 0),
  joinFloor: { first: () => 0, second: () => 0, output: ({ rows }) => rows },
};
