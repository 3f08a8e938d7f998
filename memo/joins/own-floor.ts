// The first algorithm that is tried for a join often costs exactly its floor. The others then need not be asked.
import { equatedColumns, type Join, refersTo, type Size } from "../../algebra/index.js";
import type { JoinFloor } from "../../cost/index.js";

function equatesItsInputs({ on, inputs }: Join): boolean {
  return on.some((predicate) => equatedColumns(predicate) && refersTo(predicate, inputs[0]) && refersTo(predicate, inputs[1]));
}

/** What a join that runs both its inputs costs at least, besides those. */
export function ownFloor(join: Join, left: Size, right: Size, result: Size, floor: JoinFloor): number {
  const output = floor.output(result);
  if (!equatesItsInputs(join)) return output;
  const inOrder = floor.first(left) + floor.second(right);
  // Any other kind of join has one logical order, but may run either way round.
  return output + (join.kind === "inner" ? inOrder : Math.min(inOrder, floor.first(right) + floor.second(left)));
}
