// The optimizer's options as flags.

import { type Command, Option } from "commander";
import {
  type Configuration,
  configurationFormat,
  ESTIMATOR_NAMES,
  loadConfiguration,
  RULE_SET_NAMES,
} from "../benchmarks/index.js";
import { type Database, exactEstimator, type OptimizerOptions, readJsonFile } from "../database/index.js";
import { JOIN_SPACES } from "../memo/index.js";
import { knownCardinalities } from "../stats/index.js";
import { type DatabaseFlags, wholeNumber, withDatabaseFlags } from "./inputs.js";

export interface OptimizerFlags extends Configuration, DatabaseFlags {
  readonly cardinalities?: string;
}

export const repeated = (value: string, earlier: string[] = []): string[] => [...earlier, value];
export const commaList = (value: string, earlier: string[] = []): string[] => [...earlier, ...value.split(",").filter(Boolean)];

export function withOptimizerFlags(command: Command): Command {
  return withDatabaseFlags(command)
    .addOption(new Option("--join-space <space>", "the join trees to search").choices(JOIN_SPACES))
    .option("--cross-products", "also join tables that no predicate connects")
    .addOption(new Option("--rules <set>", "the built-in rule set").choices(RULE_SET_NAMES))
    .option("--without <names>", "switch off rules or families", commaList)
    .option("--first <names>", "try these rules or families first", commaList)
    .option("--plugin <file>", "add a .ts or .js file's rules, cost model or estimator", repeated)
    .option("--cost-model <name>", "default, cOut, or the path of a file from `cascades calibrate`")
    .addOption(new Option("--estimator <name>", "the built-in estimator").choices(ESTIMATOR_NAMES))
    .option("--inject-error <factor>", "make each estimate wrong by about this factor", Number)
    .option("--cardinalities <file>", "take row counts from a file of known cardinalities")
    .option("--no-pruning", "build and cost every expression")
    .option("--budget <work>", "stop the search after this much work", wholeNumber)
    .option("--time-limit <milliseconds>", "stop the search after this long", wholeNumber)
    .option("--random-plan <seed>", "take a random plan of the memo, not the cheapest", wholeNumber)
    .option("--hints <hints>", 'such as "Leading(a b c) HashJoin(a b)", in place of any in the query')
    .option("--parameters <value>", "the value of $1; repeat it for $2 and so on", repeated)
    .option("--memory-bytes <bytes>", "spill to temporary files beyond this much memory", wholeNumber)
    .option("--workers <count>", "make a distributed plan for so many workers", wholeNumber)
    .option("--radix", "radix partition every hash join (default: by cost)")
    .option("--no-radix", "radix partition none")
    .option("--radix-bits <bits>", "into 2^bits parts", wholeNumber)
    .option("--bloom", "give every hash join a Bloom prefilter (default: by cost)")
    .option("--no-bloom", "give none one")
    .option("--bloom-bits-per-key <bits>", "the size of such a filter", wholeNumber);
}

/** The flags that configure the optimizer, without the others. */
export function configurationIn(flags: OptimizerFlags): Configuration {
  return Object.fromEntries(Object.entries(flags).filter(([key]) => Object.hasOwn(configurationFormat.shape, key)));
}

export async function optionsFrom(flags: OptimizerFlags, database: Database, cardinalities?: unknown): Promise<OptimizerOptions> {
  const given = cardinalities === undefined ? undefined : knownCardinalities(cardinalities);
  const known = flags.cardinalities === undefined ? given : await readJsonFile(flags.cardinalities, knownCardinalities);
  const optionsWith = await loadConfiguration({ ...configurationIn(flags), ...(known && { estimator: "known" }) });
  return optionsWith({ exact: exactEstimator(database), known });
}
