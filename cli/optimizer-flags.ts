// The optimizer's options as flags.
import { existsSync } from "node:fs";
import { type Command, InvalidArgumentError, Option } from "commander";
import { fail } from "../algebra/index.js";
import { type CostModel, calibratedCostModel, cOut, defaultCostModel } from "../cost/index.js";
import { type Database, exactEstimator, type OptimizerOptions, readJsonFile } from "../database/index.js";
import { JOIN_SPACES, type JoinSpace } from "../memo/index.js";
import { defaultRules, textbookRules, withoutRules, withRulesFirst } from "../rules/index.js";
import { type Estimator, histogramEstimator, knownCardinalities, synopsisEstimator, withInjectedError } from "../stats/index.js";
import { loadPlugin } from "./plugins.js";

const RULE_SETS = { default: defaultRules, textbook: textbookRules };
const COST_MODELS = new Map([defaultCostModel, cOut].map((model) => [model.name, model]));
const ESTIMATORS = { synopsis: () => synopsisEstimator, histogram: () => histogramEstimator, exact: exactEstimator };

export interface OptimizerFlags
  extends Pick<OptimizerOptions, "hints" | "memoryBytes" | "radix" | "radixBits" | "bloom" | "bloomBitsPerKey"> {
  readonly db?: string;
  readonly joinSpace?: JoinSpace;
  readonly crossProducts?: boolean;
  readonly rules: keyof typeof RULE_SETS;
  readonly without?: string[];
  readonly first?: string[];
  readonly plugin?: string[];
  readonly costModel?: string;
  readonly estimator?: keyof typeof ESTIMATORS;
  readonly injectError?: number;
  readonly cardinalities?: string;
  readonly pruning: boolean;
  readonly budget?: number;
  readonly timeLimit?: number;
  readonly randomPlan?: number;
}

export function wholeNumber(text: string): number {
  if (!/^\d+$/.test(text)) throw new InvalidArgumentError("Expected a whole number.");
  return Number(text);
}

export const repeated = (value: string, earlier: string[] = []): string[] => [...earlier, value];
export const commaList = (value: string, earlier: string[] = []): string[] => [...earlier, ...value.split(",").filter(Boolean)];

export function withOptimizerFlags(command: Command): Command {
  return command
    .option("--db <folder>", "the database folder (default: the built-in demo database)")
    .addOption(new Option("--join-space <space>", "the join trees to search").choices(JOIN_SPACES))
    .option("--cross-products", "also join tables that no predicate connects")
    .addOption(new Option("--rules <set>", "the built-in rule set").choices(Object.keys(RULE_SETS)).default("default"))
    .option("--without <names>", "switch off rules or families", commaList)
    .option("--first <names>", "try these rules or families first", commaList)
    .option("--plugin <file>", "add a .ts or .js file's rules, cost model or estimator", repeated)
    .option("--cost-model <name>", "default, cOut, or the path of a file from `cascades calibrate`")
    .addOption(new Option("--estimator <name>", "the built-in estimator").choices(Object.keys(ESTIMATORS)))
    .option("--inject-error <factor>", "make each estimate wrong by about this factor", Number)
    .option("--cardinalities <file>", "take row counts from a file of known cardinalities")
    .option("--no-pruning", "build and cost every expression")
    .option("--budget <work>", "stop the search after this much work", wholeNumber)
    .option("--time-limit <milliseconds>", "stop the search after this long", wholeNumber)
    .option("--random-plan <seed>", "take a random plan of the memo, not the cheapest", wholeNumber)
    .option("--hints <hints>", 'such as "Leading(a b c) HashJoin(a b)", in place of any in the query')
    .option("--memory-bytes <bytes>", "spill to temporary files beyond this much memory", wholeNumber)
    .option("--radix", "radix partition every hash join (default: by cost)")
    .option("--no-radix", "radix partition none")
    .option("--radix-bits <bits>", "into 2^bits parts", wholeNumber)
    .option("--bloom", "give every hash join a Bloom prefilter (default: by cost)")
    .option("--no-bloom", "give none one")
    .option("--bloom-bits-per-key <bits>", "the size of such a filter", wholeNumber);
}

async function costModelNamed(name: string): Promise<CostModel> {
  const builtIn = COST_MODELS.get(name);
  if (!builtIn && !existsSync(name))
    fail("undefinedObject", `"${name}" is neither a file nor a cost model (${[...COST_MODELS.keys()].join(", ")})`);
  return builtIn ?? readJsonFile(name, calibratedCostModel);
}

async function estimatorFrom(
  { cardinalities, estimator, injectError }: OptimizerFlags,
  database: Database,
  fallback?: Estimator,
): Promise<Estimator | undefined> {
  const chosen = cardinalities
    ? await readJsonFile(cardinalities, knownCardinalities)
    : estimator
      ? ESTIMATORS[estimator](database)
      : fallback;
  return injectError === undefined ? chosen : withInjectedError(chosen ?? synopsisEstimator, { factor: injectError });
}

/** A flag overrides a plugin, and a later plugin an earlier one. */
export async function optionsFrom(flags: OptimizerFlags, database: Database): Promise<OptimizerOptions> {
  const { joinSpace, crossProducts, pruning, randomPlan, without = [], first = [] } = flags;
  const { hints, memoryBytes, radix, radixBits, bloom, bloomBitsPerKey } = flags;
  const plugins = await Promise.all((flags.plugin ?? []).map(loadPlugin));
  const added = plugins.flatMap((plugin) => plugin.rules ?? []);
  const builtIn = RULE_SETS[flags.rules];
  const isUnchanged = added.length + without.length + first.length === 0;
  return {
    joinSpace,
    crossProducts,
    pruning,
    randomPlan,
    hints,
    memoryBytes,
    radix,
    radixBits,
    bloom,
    bloomBitsPerKey,
    rules: isUnchanged ? builtIn : withRulesFirst(withoutRules([...builtIn, ...added], ...without), ...first),
    costModel: flags.costModel
      ? await costModelNamed(flags.costModel)
      : plugins.findLast((plugin) => plugin.costModel)?.costModel,
    estimator: await estimatorFrom(flags, database, plugins.findLast((plugin) => plugin.estimator)?.estimator),
    budget: { work: flags.budget, milliseconds: flags.timeLimit },
  };
}
