// A rule's `joinFloorShare` lets the search pass it over. If the promise is false, the best plan is silently missed.
import type { Logical, Size } from "../algebra/index.js";
import { formatLogical } from "../algebra/index.js";
import type { JoinFloor } from "../cost/index.js";
import { settingsFrom } from "../database/index.js";
import { type Implementation, matchesTree, Optimizer, type Rule, type RuleContext, worksInMemo } from "../memo/index.js";
import { defaultRules } from "../rules/index.js";
import { once, sum, unlessItFails } from "../support/index.js";
import { joins } from "../toolkit/index.js";
import type { Choices } from "./arbitraries/choices.js";
import { randomCatalog } from "./arbitraries/join-queries.js";
import type { Offer } from "./search/plan-search.js";

export const isBelow = (cost: number, bound: number): boolean => cost < bound * (1 - 1e-9);
export const rounded = (figure: number): string => `${Number(figure.toPrecision(6))}`;

/** What a `JoinFloor` charges a join that reads these inputs. One without an equality pays only for its result. */
export function floorOf(floor: JoinFloor, [first, second]: readonly Size[], output: Size, hasEquality: boolean): number {
  return floor.output(output) + (hasEquality ? floor.first(first) + (second ? floor.second(second) : 0) : 0);
}

/** No lookups and no rewriting, so that only the rule under test can spare a join its inputs. */
const plainSettings = once(() =>
  settingsFrom({
    rules: defaultRules.filter(({ phase, family, required }) => required || (phase === "implement" && family !== "indexes")),
  }),
);

function costOf(
  { operator, inputs, runs, leaf }: Implementation,
  match: Logical,
  { costModel, estimates, cost }: RuleContext,
): number {
  const read: readonly Logical[] = inputs ?? match.inputs;
  const sizes = [...read.map((input) => estimates.size(input)), ...(leaf ? [leaf.size] : [])];
  const own = costModel.cost(operator, { inputs: sizes, output: estimates.size(match), isJoin: true });
  const ofLeaf = leaf ? leaf.runs * costModel.cost(leaf.operator, { inputs: [], output: leaf.size }) : 0;
  return own + ofLeaf + sum(read.map((input, at) => (runs?.[at] ?? 1) * cost(input)));
}

/** In words, how the rule's plans for this join are cheaper than it has promised, under the default cost model. */
export function brokenPromiseOf(rule: Rule, { plan, tables }: Offer, choices: Choices): string | undefined {
  const share = rule.joinFloorShare;
  if (share === undefined || !worksInMemo(rule) || plan.op !== "join" || !matchesTree(rule.pattern, plan)) return undefined;
  const { runner } = new Optimizer(plan, randomCatalog(choices, tables), plainSettings());
  const { context } = runner;
  if (!runner.worthTrying(rule, plan)) return undefined;
  // A rule that declares a lookup into the second input has promised only to run the first.
  const looksUp = rule.phase === "implement" && plan.inputs.some((input) => rule.shortcuts?.(input, context).length);
  const { joinFloor } = context.costModel;
  const hasEquality = joins.splitCondition(plan).keys.length > 0;
  const boundFor = (inputs: readonly Logical[]): number => {
    const sizes = inputs.map((input) => context.estimates.size(input));
    return (
      sum(inputs.map(context.cost)) +
      (joinFloor ? share * floorOf(joinFloor, sizes, context.estimates.size(plan), hasEquality) : 0)
    );
  };
  return unlessItFails(() => {
    const bound = Math.min(
      ...[plan.inputs, plan.inputs.toReversed()].map((inputs) => boundFor(looksUp ? inputs.slice(0, 1) : inputs)),
    );
    const costs =
      rule.phase === "implement"
        ? runner.implement(rule, plan).map((way) => costOf(way, plan, context))
        : runner.rewrite(rule, plan).map(context.cost);
    const least = Math.min(...costs);
    if (!Number.isFinite(bound) || !isBelow(least, bound)) return undefined;
    const rows = plan.inputs.map((input) => rounded(context.estimates.rows(input))).join(" and ");
    return `With inputs of ${rows} rows, it has a plan that costs ${rounded(least)}, and promised at least ${rounded(bound)}, for\n${formatLogical(plan)}`;
  });
}
