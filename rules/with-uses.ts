// Finds where a WITH query is used, without walking the parts of a plan that do not use it.
import type { ColumnSet, Logical, With, WithScan } from "../toolkit/index.js";
import { build, derive, helpers, plans } from "../toolkit/index.js";

/** The ids of the WITH queries that a plan scans, kept as a bitmap like those of columns. */
const queriesRead = derive.property<ColumnSet>((node, inputs) =>
  inputs.reduce((all, read) => all.union(read), build.columnSet(node.op === "with-scan" ? [node] : [])),
);

/** A scan of a WITH query, or an operator on the way to one. */
export interface Place<Node extends Logical = Logical> {
  readonly node: Node;
  readonly parent?: Place;
}

export function usesOf(query: With): Place<WithScan>[] {
  const places: Place[] = [{ node: query.inputs[1] }];
  const uses: Place<WithScan>[] = [];
  for (const place of places) {
    const { node, parent } = place;
    if (!queriesRead(node).has(query)) continue;
    if (node.op === "with-scan") uses.push({ node, parent });
    else if (node.op === "group" || node.op === "multi-join") places.push({ node: plans.concrete(node), parent });
    else for (const input of node.inputs) places.push({ node: input, parent: place });
  }
  return uses;
}

export function scansOf(query: With): WithScan[] {
  return usesOf(query).map(({ node }) => node);
}

/** The plan with something else in the place of each scan of the query. */
export function withScansReplaced(plan: Logical, query: With, replace: (scan: WithScan) => Logical): Logical {
  const inputsOf = (node: Logical): readonly Logical[] => {
    if (!queriesRead(node).has(query)) return [];
    return node.op === "group" || node.op === "multi-join" ? [plans.concrete(node)] : node.inputs;
  };
  return helpers.foldTree<Logical, Logical>(plan, inputsOf, (node, inputs) => {
    if (node.op === "with-scan" && node.id === query.id) return replace(node);
    return node.op === "group" || node.op === "multi-join" ? (inputs[0] ?? node) : build.withInputs(node, inputs);
  });
}
