import { build, type ColumnSet, derive, helpers, joins, type Logical, type Recursive, type With } from "../toolkit/index.js";

/**
 * Rewrites a query from the root down, telling `change` which columns the operators above a node still need. It may
 * return a plan with any other columns, as long as it has those.
 */
export function rewriteByNeed(query: Logical, change: Change): Logical {
  return helpers.runRecursive(visit(query, build.columnSet([]), change));
}

type Change = (node: Logical, needed: ColumnSet) => Logical;

function settled(original: Logical, needed: ColumnSet, change: Change): Logical {
  let node = original;
  for (let changed = change(node, needed); changed !== node; changed = change(node, needed)) node = changed;
  return node;
}

/** The body goes first, since what it still reads is all that the named query has to yield. */
function* visitWith(original: With, needed: ColumnSet, change: Change): Recursive<Logical> {
  const [definition, body] = original.inputs;
  const node = settled(build.withInputs(original, [definition, yield visit(body, needed, change)]), needed, change);
  if (node.op !== "with") return node;
  return build.withInputs(node, [yield visit(node.inputs[0], derive.usedColumns(node), change), node.inputs[1]]);
}

function* visit(original: Logical, needed: ColumnSet, change: Change): Recursive<Logical> {
  if (original.op === "with") return yield visitWith(original, needed, change);
  const node = settled(original, needed, change);
  if (node.inputs.length === 0) return node;
  const startsAfresh = node.op === "project" || node.op === "aggregate" || node.op === "set-operation";
  const below = startsAfresh ? derive.usedColumns(node) : needed.union(derive.usedColumns(node));
  const inputs: Logical[] = [];
  for (const input of node.inputs) {
    const feedsRight = joins.isJoinLike(node) && node.op !== "join" && inputs.length === 0;
    inputs.push(yield visit(input, feedsRight ? below.union(derive.outerColumns(node.inputs[1])) : below, change));
  }
  return build.withInputs(node, inputs);
}
