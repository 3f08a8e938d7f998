import {
  ColumnSet,
  isJoinLike,
  type Logical,
  outerColumns,
  type Recursive,
  runRecursive,
  usedColumns,
  withInputs,
} from "../algebra/index.js";

/**
 * Rewrites a query from the root down, telling `change` which columns the operators above a node still need. It may
 * return a plan with any other columns, as long as it has those.
 */
export function rewriteByNeed(query: Logical, change: (node: Logical, needed: ColumnSet) => Logical): Logical {
  function* visit(original: Logical, needed: ColumnSet): Recursive<Logical> {
    const node = change(original, needed);
    if (node !== original) return yield visit(node, needed);
    const startsAfresh = node.op === "project" || node.op === "aggregate" || node.op === "set-operation";
    const below = startsAfresh ? usedColumns(node) : needed.union(usedColumns(node));
    const inputs: Logical[] = [];
    for (const input of node.inputs) {
      const feedsRight = isJoinLike(node) && node.op !== "join" && inputs.length === 0;
      inputs.push(yield visit(input, feedsRight ? below.union(outerColumns(node.inputs[1])) : below));
    }
    return withInputs(node, inputs);
  }
  return runRecursive(visit(query, ColumnSet.empty));
}
