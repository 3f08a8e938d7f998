// fast-check shrinks the choices that made a plan, but one choice less shifts all the later ones. So it leaves
// operators and predicates that have no part in the failure, and these are taken out of the plan itself.
import { type Logical, outerColumns, renameInPlan, renaming, rewritePlan } from "../algebra/index.js";
import { nodesOf } from "../support/index.js";

function withOneLess<T>(items: readonly T[]): T[][] {
  return items.map((_, at) => items.toSpliced(at, 1));
}

/** The plan with a part of one node, or the whole node, left out. */
function simplifiedAt(plan: Logical, node: Logical): Logical[] {
  const replacedBy = (smaller: Logical): Logical => rewritePlan(plan, (other) => (other === node ? smaller : other));
  const bypassed = node.op === "output" ? [] : node.inputs.map(replacedBy);
  switch (node.op) {
    case "set-operation":
      return node.inputColumns.flatMap((feeds, at) =>
        new Set(feeds.map(({ id }) => id)).size === feeds.length
          ? [renameInPlan(bypassed[at], renaming(node.columns, feeds))]
          : [],
      );
    case "filter":
      return [
        ...bypassed,
        ...withOneLess(node.predicates).flatMap((predicates) =>
          predicates.length > 0 ? [replacedBy({ ...node, predicates })] : [],
        ),
      ];
    case "join":
    case "apply":
      return [...bypassed, ...withOneLess(node.on).map((on) => replacedBy({ ...node, on }))];
    default:
      return bypassed;
  }
}

/** Removes operators and predicates for as long as a test stays true. */
export function shrinkPlan(plan: Logical, stillFails: (smaller: Logical) => boolean): Logical {
  const nodes = nodesOf(plan);
  // These feed leaves further down, which would be left with nothing to read.
  if (nodes.some(({ op }) => op === "with" || op === "domain-join")) return plan;
  const smaller = nodes
    .flatMap((node) => simplifiedAt(plan, node))
    .find((other) => outerColumns(other).isEmpty && stillFails(other));
  return smaller ? shrinkPlan(smaller, stillFails) : plan;
}
