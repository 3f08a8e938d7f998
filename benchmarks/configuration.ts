// Optimizer options as flags and config files spell them: with names and paths in place of rules and models.
import { existsSync } from "node:fs";
import * as z from "zod";
import { type CostModel, calibratedCostModel, cOut, defaultCostModel } from "../cost/index.js";
import { type OptimizerOptions, readJsonFile, settingsFrom } from "../database/index.js";
import { loadPlugin } from "../files/index.js";
import { JOIN_SPACES, type Rule } from "../memo/index.js";
import { defaultRules, textbookRules, withoutRules, withRulesFirst } from "../rules/index.js";
import { type Estimator, histogramEstimator, synopsisEstimator, withInjectedError } from "../stats/index.js";
import { fail } from "../support/index.js";

const RULE_SETS = { default: defaultRules, textbook: textbookRules };
const COST_MODELS = new Map([defaultCostModel, cOut].map((model) => [model.name, model]));
export const RULE_SET_NAMES = ["default", "textbook"] as const;
export const ESTIMATOR_NAMES = ["synopsis", "histogram", "exact", "known"] as const;

const isObject = (value: unknown): boolean => typeof value === "object" && value !== null;
const names = z.array(z.string());
export const costModelFormat = z.union([z.string(), z.custom<CostModel>(isObject)]);

export const configurationFormat = z
  .strictObject({
    name: z.string().min(1),
    joinSpace: z.enum(JOIN_SPACES),
    crossProducts: z.boolean(),
    rules: z.union(
      [z.enum(RULE_SET_NAMES), z.custom<readonly Rule[]>(Array.isArray)],
      "expected default, textbook or an array of rules",
    ),
    without: names,
    first: names,
    plugin: names,
    costModel: costModelFormat,
    estimator: z.union(
      [z.enum(ESTIMATOR_NAMES), z.custom<Estimator>(isObject)],
      `expected ${ESTIMATOR_NAMES.join(", ")} or an estimator`,
    ),
    injectError: z.number(),
    pruning: z.boolean(),
    budget: z.union([z.number(), z.custom<NonNullable<OptimizerOptions["budget"]>>(isObject)]),
    timeLimit: z.number(),
    randomPlan: z.number(),
    parameters: z.array(z.union([z.string(), z.number(), z.boolean(), z.null()])),
    hints: z.string(),
    memoryBytes: z.number(),
    workers: z.number(),
    radix: z.boolean(),
    radixBits: z.number(),
    bloom: z.boolean(),
    bloomBitsPerKey: z.number(),
  })
  .partial();

export type Configuration = z.infer<typeof configurationFormat>;

/** The estimators that depend on the database or the query at hand. */
export interface Truths {
  readonly exact: Estimator;
  readonly known?: Estimator;
}

export async function costModelFrom(model: string | CostModel): Promise<CostModel> {
  if (typeof model !== "string") return model;
  const builtIn = COST_MODELS.get(model);
  if (!builtIn && !existsSync(model))
    fail("undefinedObject", `"${model}" is neither a file nor a cost model (${[...COST_MODELS.keys()].join(", ")})`);
  return builtIn ?? readJsonFile(model, calibratedCostModel);
}

/** Loads what a configuration names, and checks it. A setting overrides a plugin, and a later plugin an earlier one. */
export async function loadConfiguration(
  configuration: Configuration,
  seed?: number,
): Promise<(truths: Truths) => OptimizerOptions> {
  const {
    name: _,
    rules = "default",
    without = [],
    first = [],
    plugin = [],
    costModel,
    estimator,
    injectError,
    budget,
    timeLimit,
    ...plain
  } = configuration;
  const plugins = await Promise.all(plugin.map(loadPlugin));
  const [base, added] = [typeof rules === "string" ? RULE_SETS[rules] : rules, plugins.flatMap((each) => each.rules ?? [])];
  const isUnchanged = added.length + without.length + first.length === 0;
  const options: OptimizerOptions = {
    ...plain,
    rules: isUnchanged ? base : Object.freeze(withRulesFirst(withoutRules([...base, ...added], ...without), ...first)),
    costModel: costModel ? await costModelFrom(costModel) : plugins.findLast((each) => each.costModel)?.costModel,
    budget: { milliseconds: timeLimit, ...(typeof budget === "number" ? { work: budget } : budget) },
  };
  settingsFrom(options);
  const wanted = estimator ?? plugins.findLast((each) => each.estimator)?.estimator ?? "synopsis";
  return (truths) => {
    const chosen =
      typeof wanted === "string" ? { synopsis: synopsisEstimator, histogram: histogramEstimator, ...truths }[wanted] : wanted;
    if (!chosen) return fail("undefinedFile", 'the estimator "known" needs a file of cardinalities for the query');
    return {
      ...options,
      estimator: injectError === undefined ? chosen : withInjectedError(chosen, { factor: injectError, seed }),
    };
  };
}
