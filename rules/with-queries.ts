// A WITH query that is used more than once: computed once and shared, or inlined.
// The choice changes every operator above a use, so in the memo it would double the search for each WITH query.
// Instead, the parts of the query that it bears on are planned both ways, each by itself.
import type { ColumnFactory, Logical, RuleContext, Scalar, With, WithScan } from "../toolkit/index.js";
import { build, defineRule, derive, helpers, joins, match, plans, ruleLimits } from "../toolkit/index.js";
import { indexedColumns } from "./indexes/access.js";
import { type Place, usesOf, withScansReplaced } from "./with-uses.js";

/** The copy takes the scan's own columns, since a projection that renamed them would keep joins from its tables. */
function copyFor({ sources, columns }: WithScan, definition: Logical, factory: ColumnFactory): Logical {
  const fresh = build.copy(definition, factory);
  const copied = sources.map(fresh.translate);
  // A scan finds a table's column by its name.
  const taken = copied.map((own, at) => (own.name === columns[at].name ? { ...own, id: columns[at].id } : own));
  const { translate, translatePlan } = plans.renaming(copied, taken);
  return build.project(
    translatePlan(fresh.plan),
    columns.map((column, at) => ({ column, value: translate(copied[at]) })),
  );
}

function inlinedIn(plan: Logical, query: With, factory: ColumnFactory): Logical {
  return withScansReplaced(plan, query, (scan) => copyFor(scan, query.inputs[0], factory));
}

/** Whether a join with a plan's rows can reach its tables, to look rows up in them or to come between their joins. */
const isOpenToJoins = derive.property<boolean>((node, inputs) =>
  node.op === "project" || node.op === "filter" || node.op === "set-operation"
    ? inputs.includes(true)
    : node.op === "scan" || joins.isJoinLike(node),
);

/** The limit or the join above a use that has the fewest rows, if it has fewer than the use. It may spare a copy some work. */
function narrowestAbove(use: Place<WithScan>, definition: Logical, { estimates }: RuleContext): Logical | undefined {
  let narrowest: Logical | undefined;
  let fewest = estimates.rows(use.parent?.node.op === "filter" ? use.parent.node : use.node);
  const { columns, sources } = use.node;
  const tested = derive.columnsOf(use.parent ? plans.scalarsOf(use.parent.node) : []);
  const isSearchable = sources.some((source, at) => tested.has(columns[at]) && indexedColumns(definition).has(source));
  for (let below: Place = use; below.parent; below = below.parent) {
    const { node } = below.parent;
    // A correlated plan runs for each row of the apply above it, whatever lies between. That takes an index to pay.
    const isCorrelated = !derive.outerColumns(below.node).isEmpty;
    if (isCorrelated && !isSearchable) break;
    if (!isCorrelated && (node.op === "filter" || node.op === "project")) continue;
    if (!isCorrelated && node.op !== "limit" && !(joins.isJoinLike(node) && isOpenToJoins(definition))) break;
    if (derive.outerColumns(node).isEmpty && (isCorrelated || estimates.rows(node) < fewest))
      [narrowest, fewest] = [node, estimates.rows(node)];
  }
  return narrowest;
}

/** The conjuncts that inlining would let into the copy for a use. */
function predicatesOn({ node, parent }: Place): readonly Scalar[] {
  const all = parent?.node.op === "filter" ? parent.node.predicates : [];
  return all.filter((predicate) => derive.columnsOf(predicate).isSubsetOf(derive.outputColumns(node)));
}

function highestAmong(parts: ReadonlySet<Logical | undefined>, use: Place): Logical | undefined {
  let highest: Logical | undefined;
  for (let place = use.parent; place; place = place.parent) if (parts.has(place.node)) highest = place.node;
  return highest;
}

/** What a plan costs at least for the join at its top, by the cost model's promise. It often spares a trial. */
function floorOf(plan: Logical, { costModel: { joinFloor }, estimates, operators }: RuleContext): number {
  let top = plan;
  while (top.op === "project" || top.op === "filter") [top] = top.inputs;
  if (top.op !== "join" || !joinFloor) return 0;
  // Of a larger tree, it is not known which inputs the last join will have.
  const first = top.inputs.map((input) => (input.op === "join" ? 0 : joinFloor.first(estimates.size(input))));
  return (Math.min(...first) + joinFloor.output(estimates.size(top))) / (operators.workers ?? 1);
}

function isCheaperInlined(query: With, uses: readonly Place<WithScan>[], context: RuleContext): boolean {
  const { costAlone, costModel, estimates, operators, columns } = context;
  const definition = plans.concrete(query.inputs[0]);
  const size = estimates.size(definition);
  const sizes = { inputs: [size], output: size, memoryBytes: operators.memoryBytes };
  const narrow = new Set(uses.map((use) => narrowestAbove(use, definition, context)));
  const parts = new Set(uses.flatMap((use) => highestAmong(narrow, use) ?? []));
  const others = uses
    .filter((use) => !highestAmong(narrow, use))
    .map((use) => ({ scan: use.node, predicates: predicatesOn(use) }));
  let saved = costModel.cost(query, sizes);
  for (const { scan, predicates } of others)
    saved += costModel.cost(scan, sizes) + costModel.cost({ op: "filter", predicates }, sizes);
  const areReadInFull = parts.size === 0 && others.every(({ predicates }) => predicates.length === 0);
  if (areReadInFull && (uses.length - 1) * floorOf(definition, context) > saved) return false;

  const once = costAlone(definition);
  saved += once;
  if (uses.length * once <= saved) return true;
  for (const part of [...parts].map(plans.concrete)) saved += costAlone(part) - costAlone(inlinedIn(part, query, columns));
  const copyCosts = new Map<string, number>();
  const filteredCopy = (scan: WithScan, predicates: readonly Scalar[]): number => {
    const restated = predicates.map(plans.renaming(scan.columns, scan.sources).translate);
    const copy = build.project(build.filter(definition, restated), scan.sources);
    // Costing a copy is a search of its own, so one does for all that filter the same columns about as much.
    const likeness = `${[...derive.columnsOf(restated)]} ${Math.round(Math.log2(estimates.rows(copy)))}`;
    return helpers.getOrAdd(copyCosts, likeness, () => costAlone(copy));
  };
  for (const { scan, predicates } of others.toSorted((a, b) => a.predicates.length - b.predicates.length))
    if (saved >= 0) saved -= predicates.length === 0 ? once : filteredCopy(scan, predicates);
  return saved >= 0;
}

export const inlineWithQuery = defineRule({
  name: "InlineWithQuery",
  family: "with-queries",
  phase: "normalize",
  identity: "WITH w AS (S) f(w, w) = f(S, S)",
  condition:
    "It is not MATERIALIZED, it yields the same rows each time, and the copies, each with the filter, join or limit above it, cost less than one shared result.",
  pattern: match.oneOf("with"),
  rewrite(query, context) {
    const [definition, body] = query.inputs;
    const uses = usesOf(query);
    if (uses.length === 0) return body;
    if (query.materialized) return undefined;
    const shared = { ...query, materialized: true };
    if (uses.length > 1) {
      if (!derive.isRepeatable(definition)) return shared;
      if (uses.length * plans.nodes(plans.concrete(definition)).length > ruleLimits.operatorsInlined) {
        context.reportOmission(`The WITH query "${query.name}" was not tried inlined: its copies would be too large.`);
        return shared;
      }
      if (!isCheaperInlined(query, uses, context)) return shared;
    }
    return inlinedIn(body, query, context.columns);
  },
});
