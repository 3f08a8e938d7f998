import { type Catalog, type Logical, output, type PhysicalPlan, withParameters } from "../algebra/index.js";
import { type Optimized, Optimizer, runOptimizer, type Settings } from "../memo/index.js";
import { defaultRules } from "../rules/index.js";
import { Estimates } from "../stats/index.js";
import { fail } from "../support/index.js";
import { chosenBy } from "./learning/candidates.js";
import { consultingModels } from "./learning/conversation.js";
import { modelEstimators } from "./learning/model-rows.js";
import { TableGraph } from "./learning/table-graph.js";
import { applyPlugins, type OptimizerOptions, settingsFrom } from "./options.js";

/** Joins, AND, OR and UNION may be of any length, but other nesting is limited by the call stack. */
export function withinStack<T>(action: () => T): T {
  try {
    return action();
  } catch (error) {
    const cause = error instanceof Error && error.cause instanceof RangeError ? error.cause : error;
    if (cause instanceof RangeError && /call stack/.test(cause.message))
      fail("statementTooComplex", "the statement is nested too deeply");
    throw error;
  }
}

const hintedPlans = new WeakSet<PhysicalPlan>();

/** Whether hints have shaped a plan that `optimize` returned. Whoever plans it again would undo them. */
export const obeysHints = (plan: PhysicalPlan): boolean => hintedPlans.has(plan);

/** Finds the cheapest physical plan for a logical one. It needs only statistics: no SQL, data or `Database`. */
export function optimize(plan: Logical, catalog: Catalog, options?: OptimizerOptions): Optimized {
  const settings = settingsFrom(options);
  const { chooser } = settings;
  const bound = (given?: OptimizerOptions): Logical => (given?.parameters ? withParameters(plan, given.parameters) : plan);
  const search = (spent: number): Optimized => {
    if (!chooser) return searchOnce(bound(options), catalog, settings, spent);
    return chosenBy(chooser, applyPlugins(options), (changed) =>
      searchOnce(bound(changed), catalog, settingsFrom(changed), spent),
    );
  };
  const asksModel = settings.estimator !== undefined && modelEstimators.has(settings.estimator);
  const optimized = withinStack(() =>
    consultingModels(search, asksModel ? () => askForRows(bound(options), catalog, settings) : undefined),
  );
  if (optimized.search.hints.length > 0) hintedPlans.add(optimized.plan);
  return optimized;
}

/** The sub-joins are known once a query is normalized. Estimating any one of them makes a model's estimator ask about all. */
function askForRows(plan: Logical, catalog: Catalog, settings: Settings): void {
  const query = normalized(plan, catalog, settings);
  const [table] = new TableGraph(query).tables;
  if (table) new Estimates(query, catalog, settings.estimator).rows(table.plan);
}

/** The query as the search starts from it. */
export function normalized(plan: Logical, catalog: Catalog, settings: Settings): Logical {
  return new Optimizer(plan.op === "output" ? plan : output(plan), catalog, settings).normalized();
}

/** The time that was spent before counts against the budget, and in the report. */
function searchOnce(query: Logical, catalog: Catalog, settings: Settings, spent: number): Optimized {
  if (spent === 0) return runOptimizer(query, catalog, settings, defaultRules);
  const limit = settings.budget?.milliseconds;
  const budget = limit === undefined ? settings.budget : { ...settings.budget, milliseconds: Math.max(0, limit - spent) };
  const found = runOptimizer(query, catalog, { ...settings, budget }, defaultRules);
  return { ...found, search: { ...found.search, milliseconds: found.search.milliseconds + spent } };
}
