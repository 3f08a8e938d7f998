// A WITH query that is used more than once: computed once and shared, or inlined.
import type { ColumnFactory, Logical, RuleContext, Scalar, With, WithScan } from "../toolkit/index.js";
import { build, defineRule, derive, helpers, match, plans } from "../toolkit/index.js";

/** Inlining WITH queries into each other would double the plan at each level. */
const MAX_INLINED_OPERATORS = 300;

/** A scan, and the conjuncts that inlining would let into its copy. */
interface Use {
  readonly scan: WithScan;
  readonly predicates: readonly Scalar[];
}

export function scansOf({ id, inputs: [, body] }: With): WithScan[] {
  return plans.nodes(plans.concrete(body)).filter((node): node is WithScan => node.op === "with-scan" && node.id === id);
}

function usesOf(node: With): Use[] {
  const filters = plans.nodes(node.inputs[1]).filter((part) => part.op === "filter");
  return scansOf(node).map((scan) => {
    const all = filters.find(({ inputs }) => inputs[0] === scan)?.predicates ?? [];
    return { scan, predicates: all.filter((predicate) => derive.columnsOf(predicate).isSubsetOf(derive.outputColumns(scan))) };
  });
}

function copyFor({ sources, columns }: WithScan, definition: Logical, factory: ColumnFactory): Logical {
  const fresh = build.copy(definition, factory);
  return build.project(
    fresh.plan,
    columns.map((column, at) => ({ column, value: fresh.translate(sources[at]) })),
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
  let saved = once + costModel.cost(node, sizes) + uses.reduce((sum, use) => sum + reading(use), 0);
  const copyCosts = new Map<string, number>();
  const filteredCopy = ({ scan, predicates }: Use): number => {
    const restated = predicates.map(plans.renaming(scan.columns, scan.sources).translate);
    const copy = build.project(build.filter(definition, restated), scan.sources);
    // Costing a copy is a search of its own, so one does for all that filter the same columns about as much.
    const likeness = `${[...derive.columnsOf(restated)]} ${Math.round(Math.log2(estimates.rows(copy)))}`;
    return helpers.getOrAdd(copyCosts, likeness, () => costAlone(copy));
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
    "It is not MATERIALIZED, it yields the same rows each time, and the copies, each with its own filter, cost less than one shared result.",
  pattern: match.oneOf("with"),
  rewrite(match, context) {
    const [definition, body] = match.inputs.map(plans.concrete);
    const node = build.withInputs(match, [definition, body]);
    const uses = usesOf(node);
    if (uses.length === 0) return body;
    if (node.materialized) return undefined;
    if (
      uses.length > 1 &&
      (!derive.isRepeatable(definition) ||
        uses.length * plans.nodes(definition).length > MAX_INLINED_OPERATORS ||
        !isCheaperInlined(node, uses, context))
    )
      return { ...node, materialized: true };
    return plans.map(body, (part) =>
      part.op === "with-scan" && part.id === node.id ? copyFor(part, definition, context.columns) : part,
    );
  },
});
