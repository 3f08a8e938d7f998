// A WITH query that is used more than once: computed once and shared, or inlined.
import {
  type ColumnFactory,
  columnsOf,
  columnsOfAll,
  concretePlan,
  copyPlan,
  filter,
  type Logical,
  outputColumns,
  project,
  renameInScalar,
  renaming,
  rewritePlan,
  type Scalar,
  type With,
  type WithScan,
  withInputs,
} from "../algebra/index.js";
import { defineRule, match, type RuleContext } from "../memo/index.js";
import { getOrAdd, nodesOf, sum } from "../support/index.js";

/** Inlining WITH queries into each other would double the plan at each level. */
const MAX_INLINED_OPERATORS = 300;

/** A scan, and the conjuncts that inlining would let into its copy. */
interface Use {
  readonly scan: WithScan;
  readonly predicates: readonly Scalar[];
}

export function scansOf({ id, inputs: [, body] }: With): WithScan[] {
  return nodesOf(concretePlan(body)).filter((node): node is WithScan => node.op === "with-scan" && node.id === id);
}

function usesOf(node: With): Use[] {
  const filters = nodesOf(node.inputs[1]).filter((part) => part.op === "filter");
  return scansOf(node).map((scan) => {
    const all = filters.find(({ inputs }) => inputs[0] === scan)?.predicates ?? [];
    return { scan, predicates: all.filter((predicate) => columnsOf(predicate).isSubsetOf(outputColumns(scan))) };
  });
}

function copyFor({ sources, columns }: WithScan, definition: Logical, factory: ColumnFactory): Logical {
  const fresh = copyPlan(definition, factory);
  return project(
    fresh.plan,
    columns.map((column, at) => ({ column, value: fresh.names.get(sources[at].id) ?? sources[at] })),
  );
}

function isCheaperInlined(
  node: With,
  uses: readonly Use[],
  { costAlone, costModel, estimates, operators }: RuleContext,
): boolean {
  const [definition] = node.inputs;
  const [once, size] = [costAlone(definition), estimates.size(definition)];
  const sizes = { inputs: [size], output: size, memoryBytes: operators.memoryBytes };
  const reading = ({ scan, predicates }: Use): number =>
    costModel.cost(scan, sizes) + costModel.cost({ op: "filter", predicates }, sizes);
  let saved = once + costModel.cost(node, sizes) + sum(uses.map(reading));
  const copyCosts = new Map<string, number>();
  const filteredCopy = ({ scan, predicates }: Use): number => {
    const restated = predicates.map((predicate) => renameInScalar(predicate, renaming(scan.columns, scan.sources)));
    const copy = project(filter(definition, restated), scan.sources);
    // Costing a copy is a search of its own, so one does for all that filter the same columns about as much.
    const likeness = `${[...columnsOfAll(restated)]} ${Math.round(Math.log2(estimates.rows(copy)))}`;
    return getOrAdd(copyCosts, likeness, () => costAlone(copy));
  };
  for (const use of uses.toSorted((a, b) => a.predicates.length - b.predicates.length)) {
    saved -= use.predicates.length === 0 ? once : filteredCopy(use);
    if (saved < 0) return false;
  }
  return true;
}

export const inlineWithQuery = defineRule({
  name: "InlineWithQuery",
  family: "with-queries",
  phase: "normalize",
  identity: "WITH w AS (S) f(w, w) = f(S, S)",
  condition:
    "It is neither MATERIALIZED nor volatile, and the copies, each with its own filter, cost less than one shared result.",
  pattern: match.oneOf("with"),
  rewrite(match, context) {
    const [definition, body] = match.inputs.map(concretePlan);
    const node = withInputs(match, [definition, body]);
    const uses = usesOf(node);
    if (uses.length === 0) return body;
    if (node.materialized) return undefined;
    if (
      uses.length > 1 &&
      (uses.length * nodesOf(definition).length > MAX_INLINED_OPERATORS || !isCheaperInlined(node, uses, context))
    )
      return { ...node, materialized: true };
    return rewritePlan(body, (part) =>
      part.op === "with-scan" && part.id === node.id ? copyFor(part, definition, context.columns) : part,
    );
  },
});
