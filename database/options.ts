import * as z from "zod";
import { type FunctionDefinition, registerFunction, type Value } from "../algebra/index.js";
import { type CostModel, defaultCostModel, MAX_RADIX_BITS } from "../cost/index.js";
import { checkRuleShape, type Enforcer, JOIN_SPACES, type Rule, type SearchSettings, type Settings } from "../memo/index.js";
import { defaultEnforcers, defaultRules } from "../rules/index.js";
import { parseHints } from "../sql/index.js";
import { CascadesError, didYouMean, fail, partition, validate } from "../support/index.js";
import { guarded } from "./frozen-matches.js";
import type { Chooser } from "./learning/candidates.js";
import type { Runner } from "./runner.js";

/** How a query is planned. An unknown key is an error. */
export interface OptimizerOptions extends Partial<SearchSettings> {
  /** Such as `Leading(a b c) HashJoin(a b)`. They take the place of any in the query's comments. */
  readonly hints?: string;
  /** Values for `$1`, `$2` and so on. Without them the plan is a generic one, and `execute` takes them. */
  readonly parameters?: readonly Value[];
  /** Picks the plan from among several, in place of the cost. */
  readonly chooser?: Chooser;
  /** What runs the plan in `query`, in `explain` with `analyze` and in a benchmark. By default, the executor runs it as it is. */
  readonly runner?: Runner;
  /** Their rules and enforcers are added to the others. Otherwise an option overrides a plugin, and a later plugin an earlier one. */
  readonly plugins?: readonly (Plugin | Rule | Enforcer | readonly (Rule | Enforcer)[])[];
}

/** An extension, for `plugins` or as the default export of a file for `--plugin`. A rule, an enforcer or an array of those will also do. */
export interface Plugin extends Pick<OptimizerOptions, "costModel" | "estimator" | "chooser" | "runner"> {
  /** They are added to the other rules. */
  readonly rules?: readonly Rule[];
  /** They are added after the others, and so replace any for the same property. */
  readonly enforcers?: readonly Enforcer[];
  /** They are registered for all databases of the process. */
  readonly functions?: readonly FunctionDefinition[];
}

/** An option's check, its flag, and the flag's help. `no` is the help of a second flag, `--no-…`. */
function option<T extends z.ZodType>(check: T, flag = "", help = "", more?: { default?: z.output<T>; no?: string }) {
  return { check, flag, help, ...more };
}

const hasMethod = (value: unknown, name: string): boolean => typeof Object(value)[name] === "function";
const rules = z.custom<readonly Rule[]>(Array.isArray, "expected an array of rules");
const enforcers = z
  .array(z.custom<Enforcer>((value) => hasMethod(value, "enforce"), "expected what defineEnforcer returns"))
  .readonly();
const plugins = z.custom<Required<OptimizerOptions>["plugins"]>(Array.isArray, "expected an array of plugins");
const costModel = z.custom<CostModel>((value) => hasMethod(value, "cost"), "expected an object with a cost method");
const estimator = z.custom<NonNullable<Settings["estimator"]>>(
  (value) => hasMethod(value, "rows") || typeof Object(value).usesSynopses === "boolean",
  "expected an estimator",
);
const chooser = z.custom<Chooser>((value) => hasMethod(value, "choose"), "expected an object with a choose method");
const runner = z.custom<Runner>((value) => hasMethod(value, "run"), "expected an object with a run method");
const budget = z.strictObject({ work: z.number().min(0), milliseconds: z.number().min(0) }).partial();

/** Every option, declared once. The command's flags, bench configurations and case files are derived from this table. */
export const OPTIONS = {
  joinSpace: option(z.enum(JOIN_SPACES), "--join-space <space>", "the join trees to search", { default: "auto" }),
  crossProducts: option(z.boolean(), "--cross-products", "also join tables that no predicate connects", { default: false }),
  rules: option(rules, "--rules <set>", "the built-in rule set", { default: defaultRules }),
  enforcers: option(enforcers, "", "", { default: defaultEnforcers }),
  plugins: option(
    plugins,
    "--plugin <file>",
    "add a .ts or .js file's rules, cost model or estimator, a .py file's model, or a plugin that ships, such as groupJoin",
  ),
  costModel: option(costModel, "--cost-model <name>", "default, cOut, or the path of a file from `cascades calibrate`", {
    default: defaultCostModel,
  }),
  estimator: option(estimator, "--estimator <name>", "the built-in estimator"),
  chooser: option(chooser),
  runner: option(runner),
  pruning: option(z.boolean(), "--no-pruning", "build and cost every expression", { default: true }),
  budget: option(budget, "--budget <work>", "stop the search after this much work"),
  randomPlan: option(z.int(), "--random-plan <seed>", "take a random plan of the memo, not the cheapest"),
  trace: option(z.boolean()),
  parameters: option(z.array(z.custom<Value>()), "--parameters <value>", "the value of $1; repeat it for $2 and so on"),
  hints: option(z.string(), "--hints <hints>", 'such as "Leading(a b c) HashJoin(a b)", in place of any in the query'),
  memoryBytes: option(z.number().min(1), "--memory-bytes <bytes>", "spill to temporary files beyond this much memory"),
  workers: option(z.int().min(1).max(1024), "--workers <count>", "make a distributed plan for so many workers"),
  radix: option(z.boolean(), "--radix", "radix partition every hash join (default: by cost)", { no: "radix partition none" }),
  radixBits: option(z.int().min(1).max(MAX_RADIX_BITS), "--radix-bits <bits>", "into 2^bits parts"),
  bloom: option(z.boolean(), "--bloom", "give every hash join a Bloom prefilter (default: by cost)", { no: "give none one" }),
  bloomBitsPerKey: option(z.int().min(1).max(64), "--bloom-bits-per-key <bits>", "the size of such a filter"),
} satisfies Record<keyof OptimizerOptions, unknown>;

const KEYS = Object.keys(OPTIONS);
// A default is given as a function, or zod would copy it for each query.
const checks = Object.entries<{ check: z.ZodType; default?: unknown }>(OPTIONS).map(
  ([key, { check, default: usual }]) => [key, usual === undefined ? check.optional() : check.default(() => usual)] as const,
);
const format = z.object(Object.fromEntries(checks)) as z.ZodType as z.ZodType<
  SearchSettings & Pick<OptimizerOptions, "hints" | "runner">
>;

/** Checks options, applies their plugins and fills in the defaults. */
export function settingsFrom(options: OptimizerOptions = {}): Settings & Pick<OptimizerOptions, "chooser"> {
  const checked = validate(format, applyPlugins(options), "options");
  const stray = Object.keys(options).find((key) => !KEYS.includes(key));
  if (stray !== undefined) fail("invalidParameterValue", `there is no option "${stray}"${didYouMean(stray, KEYS)}`);
  const { rules, hints, runner, estimator } = checked;
  return Object.assign(checked, {
    estimator: runner?.estimator?.(estimator) ?? estimator,
    rules: prepared(rules),
    hints: hints === undefined ? undefined : parseHints(hints),
  });
}

/** Query after query has the same rules, and the search indexes a frozen array only once. */
let last: Record<"given" | "prepared", readonly Rule[]> = { given: [], prepared: [] };

function prepared(rules: readonly Rule[]): readonly Rule[] {
  if (rules === defaultRules) return rules;
  if (rules.length === last.given.length && last.given.every((rule, at) => rule === rules[at])) return last.prepared;
  const names = new Set<string>();
  for (const rule of rules) {
    checkRuleShape(rule);
    if (names.has(rule.name)) fail("invalidParameterValue", `two rules are named "${rule.name}"`);
    names.add(rule.name);
  }
  last = { given: [...rules], prepared: Object.freeze(guarded(rules)) };
  return last.prepared;
}

const pluginFormat = z.object({
  rules: z.preprocess((given) => [given].flat(), rules).default([]),
  enforcers: enforcers.default([]),
  costModel: costModel.optional(),
  estimator: estimator.optional(),
  chooser: chooser.optional(),
  runner: runner.optional(),
  functions: z.array(z.custom<FunctionDefinition>()).optional(),
} satisfies Record<keyof Plugin, unknown>);
const listsFormat = z.object({
  plugins,
  rules: rules.default(() => defaultRules),
  enforcers: enforcers.default(() => defaultEnforcers),
});
const PARTS = Object.keys(pluginFormat.shape);
const EXPECTED = `expected a rule, an array of rules, or an object with ${PARTS.join(", ")}`;

function partsOf(plugin: unknown): z.output<typeof pluginFormat> {
  if (Array.isArray(plugin) || "pattern" in Object(plugin) || "enforce" in Object(plugin)) {
    const [enforcers, rules] = partition([plugin].flat(), (part) => "enforce" in Object(part));
    return partsOf({ rules, enforcers });
  }
  const kind = Object.prototype.toString.call(plugin).slice(8, -1).toLowerCase();
  if (kind !== "object" && kind !== "module") fail("invalidRule", `${EXPECTED}; found ${kind}`);
  const stray = Object.keys(Object(plugin)).find((key) => !PARTS.includes(key));
  if (stray !== undefined) fail("invalidRule", `${EXPECTED}; found the key "${stray}"${didYouMean(stray, PARTS)}`);
  return validate(pluginFormat, plugin, "plugin");
}

/** Folds `plugins` into the other options, and registers their functions. An error names the plugin's file, if it has one. */
export function applyPlugins(options: OptimizerOptions = {}, files: readonly (string | undefined)[] = []): OptimizerOptions {
  if (options?.plugins === undefined) return options;
  let { plugins, rules, enforcers } = validate(listsFormat, options, "options");
  let { costModel, estimator, chooser, runner } = options;
  for (const [at, plugin] of plugins.entries()) {
    try {
      const parts = partsOf(plugin);
      for (const rule of parts.rules) {
        checkRuleShape(rule);
        const namesake = rules.find((other) => other?.name === rule.name);
        if (!namesake) rules = [...rules, rule];
        else if (namesake !== rule) fail("invalidParameterValue", `two rules are named "${rule.name}"`);
      }
      enforcers = [...enforcers, ...parts.enforcers];
      costModel = options.costModel ?? parts.costModel ?? costModel;
      estimator = options.estimator ?? parts.estimator ?? estimator;
      chooser = options.chooser ?? parts.chooser ?? chooser;
      runner = options.runner ?? parts.runner ?? runner;
      parts.functions?.forEach(registerFunction);
    } catch (error) {
      const [file, place] = [files[at], files[at] ? "the plugin's default export" : `plugins[${at}]`];
      throw error instanceof CascadesError ? new CascadesError(error.condition, `${place}: ${error.reason}`, { file }) : error;
    }
  }
  return { ...options, plugins: undefined, rules, enforcers, costModel, estimator, chooser, runner };
}
