import { isPhysicalJoin } from "../algebra/index.js";
import type { CostModel } from "./cost-model.js";

/** The sum of the joins' result sizes (Cluet and Moerkotte), the usual yardstick for join orders. */
export const cOut: CostModel = {
  name: "cOut",
  cost: (operator, { output }) => (isPhysicalJoin(operator) ? output.rows : 0),
  joinFloor: (_first, _second, output) => output.rows,
};
