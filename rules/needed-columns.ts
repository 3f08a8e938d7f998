import { ColumnSet, isJoinLike, type Logical, outerColumns, usedColumns, withInputs } from "../algebra/index.js";
import { type Recursive, runRecursive } from "../support/index.js";

/**
 * Rewrites a query from the root down, telling `change` which columns the operators above a node still need. It may
 * return a plan with any other columns, as long as it has those.
 */
export function rewriteByNeed(query: Logical, change: Change): Logical {
  return runRecursive(visit(query, ColumnSet.empty, change));
}

type Change = (node: Logical, needed: ColumnSet) => Logical;

function settled(original: Logical, needed: ColumnSet, change: Change): Logical {
  let node = original;
  for (let changed = change(node, needed); changed !== node; changed = change(node, needed)) node = changed;
  return node;
}

function* visit(original: Logical, needed: ColumnSet, change: Change): Recursive<Logical> {
  const node = settled(original, needed, change);
  if (node.inputs.length === 0) return node;
  const startsAfresh = node.op === "project" || node.op === "aggregate" || node.op === "set-operation";
  const below = startsAfresh ? usedColumns(node) : needed.union(usedColumns(node));
  const inputs: Logical[] = [];
  for (const input of node.inputs) {
    const feedsRight = isJoinLike(node) && node.op !== "join" && inputs.length === 0;
    inputs.push(yield visit(input, feedsRight ? below.union(outerColumns(node.inputs[1])) : below, change));
  }
  return withInputs(node, inputs);
}
