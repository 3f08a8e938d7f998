// A WITH query that is used more than once: computed once and shared, or inlined.
// The choice changes every operator above a use, so in the memo it would double the search for each WITH query.
// Instead, the parts of the query that it bears on are planned both ways, each by itself.
import type { ColumnFactory, Logical, RuleContext, Scalar, With, WithScan } from "../toolkit/index.js";
import { build, defineRule, derive, helpers, joins, match, plans, ruleLimits } from "../toolkit/index.js";
import { indexedColumns } from "./indexes/access.js";
import { costsNoMore, floorOf, Trial } from "./with-trials.js";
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

/** The trials of the copies that have a filter above them. One does for all that filter the same columns about as much. */
function filteredCopies(uses: readonly Place<WithScan>[], definition: Logical, { costAlone, estimates }: RuleContext): Trial[] {
  const trials = new Map<string, Trial>();
  return uses.map((use) => {
    const { columns, sources } = use.node;
    const restated = predicatesOn(use).map(plans.renaming(columns, sources).translate);
    const copy = build.project(build.filter(definition, restated), sources);
    const likeness = `${[...derive.columnsOf(restated)]} ${Math.round(Math.log2(estimates.rows(copy)))}`;
    return helpers.getOrAdd(trials, likeness, () => new Trial(() => costAlone(copy)));
  });
}

function isCheaperInlined(query: With, uses: readonly Place<WithScan>[], context: RuleContext): boolean {
  const { costAlone, costModel, estimates, operators, columns } = context;
  const definition = plans.concrete(query.inputs[0]);
  const size = estimates.size(definition);
  const sizes = { inputs: [size], output: size, memoryBytes: operators.memoryBytes };
  const narrow = new Set(uses.map((use) => narrowestAbove(use, definition, context)));
  const parts = [...new Set(uses.flatMap((use) => highestAmong(narrow, use) ?? []))].map(plans.concrete);
  const others = uses.filter((use) => !highestAmong(narrow, use));
  let overhead = costModel.cost(query, sizes);
  for (const use of others)
    overhead += costModel.cost(use.node, sizes) + costModel.cost({ op: "filter", predicates: predicatesOn(use) }, sizes);

  const once = new Trial(() => costAlone(definition), floorOf(definition, context));
  // No copy need cost more than the definition. If that is quick to plan, it may settle the matter for all the uses at once.
  if (!plans.nodes(definition).some(joins.isJoinLike) && (uses.length - 1) * once.run() <= overhead) return true;

  const [whole, filtered] = helpers.partition(others, (use) => predicatesOn(use).length === 0);
  const sharedParts = parts.map((part) => new Trial(() => costAlone(part)));
  const inlinedParts = parts.map((part) => new Trial(() => costAlone(inlinedIn(part, query, columns))));
  // If some use reads it all, both ways run the definition at least once, and that run need not be counted.
  const shared = { overhead, trials: whole.length > 0 ? sharedParts : [once, ...sharedParts] };
  const copies = [...whole.slice(1).map(() => once), ...filteredCopies(filtered, definition, context), ...inlinedParts];
  return costsNoMore({ overhead: 0, trials: copies }, shared);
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
