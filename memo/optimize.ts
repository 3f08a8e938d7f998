// From a query to its plan. One search is the rule. Two more can be needed to be fair to rules that were added.
import { type Catalog, type Hint, type Logical, nodesWithSubqueries, output } from "../algebra/index.js";
import { copyWith, nodesOf, partition, unlessItFails } from "../support/index.js";
import { explainUnmetHint } from "./hints.js";
import { type Optimized, Optimizer } from "./optimizer.js";
import { type RewriteRule, type Rule, worksInMemo } from "./rule.js";
import { ROUNDING } from "./search.js";
import type { Settings } from "./settings.js";

type OptimizerWith = (rules: readonly Rule[]) => Optimizer;

/** Per node of the query. A rule that goes beyond these would never stop if its results replaced its matches. */
const MAX_FIRINGS = 20;
const MAX_GROWTH = 100;

/** `baseline` has the rules that the others were added to. */
export function runOptimizer(logical: Logical, catalog: Catalog, settings: Settings, baseline: readonly Rule[] = []): Optimized {
  const query = logical.op === "output" ? logical : output(logical);
  const planWith = (hints: readonly Hint[]): Optimized | undefined =>
    bestOfSearches(query, catalog, copyWith(settings, { hints }), baseline);
  const hints = settings.hints ?? query.hints ?? [];
  return planWith(hints) ?? explainUnmetHint(hints, (fewer) => planWith(fewer) !== undefined);
}

function bestOfSearches(query: Logical, catalog: Catalog, settings: Settings, baseline: readonly Rule[]): Optimized | undefined {
  const started = performance.now();
  const optimizer = new Optimizer(query, catalog, settings);
  const own = optimizer.run();
  if (settings.rules === baseline || (own && settings.randomPlan !== undefined)) return own;
  const optimizerWith = (rules: readonly Rule[]): Optimizer =>
    new Optimizer(query, catalog, { ...settings, rules, budget: whatIsLeft(settings.budget, started) });
  if (!own) return withoutAdditions(settings.rules, baseline, optimizerWith);
  const fair =
    own.search.stopReason === "time limit" ? own : noWorseForAdditions(own, optimizer, settings.rules, baseline, optimizerWith);
  const { budget } = optimizer.runner.context;
  const eager =
    budget.exhausted && !budget.isOutOfAllowance
      ? undefined
      : withRewritesUpFront(query, settings.rules, baseline, optimizerWith);
  const best = eager && eager.plan.cost < fair.plan.cost * (1 - ROUNDING) ? eager : fair;
  const omissions = [...new Set([...own.search.omissions, ...best.search.omissions])];
  return { ...best, search: { ...best.search, omissions, milliseconds: performance.now() - started } };
}

const isAdded = (rule: Rule, baseline: readonly Rule[]): boolean => worksInMemo(rule) && !baseline.includes(rule);

/** For when the cheapest plan lacks a hinted join, because an added rule has done without it. */
function withoutAdditions(
  rules: readonly Rule[],
  baseline: readonly Rule[],
  optimizerWith: OptimizerWith,
): Optimized | undefined {
  const others = rules.filter((rule) => !isAdded(rule, baseline));
  const plain = others.length < rules.length ? attempt(() => optimizerWith(others).run()) : undefined;
  const omission = "The added rules were left out, since their plan does not have the hinted joins.";
  return plain && { ...plain, search: { ...plain.search, omissions: [...plain.search.omissions, omission] } };
}

function whatIsLeft(budget: Settings["budget"], started: number): Settings["budget"] {
  if (budget?.milliseconds === undefined) return budget;
  return { ...budget, milliseconds: Math.max(0, budget.milliseconds - (performance.now() - started)) };
}

/**
 * A search that is not exhaustive can be led astray by new alternatives, or by the work of looking for them. Then the
 * query is planned without them too. That plan stands if it is the cheaper, or if the added rules came up with nothing.
 */
function noWorseForAdditions(
  own: Optimized,
  optimizer: Optimizer,
  rules: readonly Rule[],
  baseline: readonly Rule[],
  optimizerWith: OptimizerWith,
): Optimized {
  const [added, others] = partition(rules, (rule) => isAdded(rule, baseline));
  const areIdle = !added.some((rule) => optimizer.runner.productive.has(rule));
  if (added.length === 0 || !(optimizer.isCutShort || (!areIdle && optimizer.restsOnChoices))) return own;
  const plain = attempt(() => optimizerWith(others).run());
  if (!plain || (!areIdle && own.plan.cost <= plain.plan.cost)) return own;
  const inWinner = (name: string): boolean => plain.search.rules.some((rule) => rule.name === name && rule.inWinner);
  return {
    ...plain,
    search: { ...own.search, rules: own.search.rules.map((rule) => ({ ...rule, inWinner: inWinner(rule.name) })) },
  };
}

/**
 * In the memo, a result can change nothing above its group: its joins cannot mix with those around it, for one.
 * So the query is also planned with the added exploration rules run as normalizing ones, as far as they come to an end.
 */
function withRewritesUpFront(
  query: Logical,
  rules: readonly Rule[],
  baseline: readonly Rule[],
  optimizerWith: OptimizerWith,
): Optimized | undefined {
  const movable = new Set(
    rules.filter((rule) => rule.phase === "explore" && !rule.asIs && !rule.essential && !baseline.includes(rule)),
  );
  while (movable.size > 0) {
    const size = nodesWithSubqueries(query).length;
    let [last, firings]: [Rule | undefined, number] = [undefined, 0];
    const upFront = (rule: RewriteRule): RewriteRule => ({
      ...rule,
      phase: "normalize",
      rewrite(match, context) {
        const before = last;
        last = rule;
        const [result] = [rule.rewrite(match, context) || []].flat();
        if (!result || result === match) last = before;
        else if (++firings > MAX_FIRINGS * size || nodesOf(result).length > MAX_GROWTH * size) throw new Error("it has no end");
        return result;
      },
    });
    const optimizer = optimizerWith(rules.map((rule) => (rule.phase === "explore" && movable.has(rule) ? upFront(rule) : rule)));
    if (attempt(() => optimizer.normalized())) return last && attempt(() => optimizer.run());
    if (!last || !movable.delete(last)) return undefined;
  }
  return undefined;
}

/** The search that was asked for has a plan, so another that comes to nothing is no error. */
function attempt<T>(search: () => T): T | undefined {
  return unlessItFails(search, "queryCanceled");
}
