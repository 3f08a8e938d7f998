// All that a plan depends on, in one file, format 1. It holds no rows but the statistics' samples.
import { basename } from "node:path";
import * as z from "zod";
import { configurationFormat } from "../benchmarks/index.js";
import { type CalibrationFile, calibratedCostModel, DEFAULT_CONSTANTS } from "../cost/index.js";
import {
  type Database,
  databaseFromFiles,
  formatPlan,
  type OptimizerOptions,
  readJsonFile,
  warnOnConsole,
} from "../database/index.js";
import { writeWhole } from "../files/index.js";
import { writeStatistics } from "../stats/index.js";
import { fail, validate } from "../support/index.js";
import { configurationIn, type OptimizerFlags, optionsFrom } from "./optimizer-flags.js";

const format = z.object({
  version: z.literal(1, "this release reads version 1"),
  sql: z.string(),
  schema: z.string(),
  statistics: z.unknown(),
  /** Nothing in it names a file, so opening a case runs no code. */
  options: configurationFormat
    .omit({ plugin: true, plugins: true, enforcers: true, chooser: true, runner: true })
    .extend({ costModel: z.enum(["default", "cOut"]).optional() }),
  calibration: z.unknown().optional(),
  cardinalities: z.unknown().optional(),
  /** Only their names. */
  plugins: z.array(z.string()),
  plan: z.string(),
});

/** The defaults change when they are fitted again, so a case takes its own along. */
const PRESENT_DEFAULTS: CalibrationFile = { version: 2, constants: DEFAULT_CONSTANTS };

/** The first release saved none, and had these. */
const FIRST_DEFAULTS: CalibrationFile = {
  version: 1,
  constants: {
    read: 0.0043,
    fetch: 0.11,
    seek: 0.25,
    expression: 0.42,
    probe: 1,
    insert: 1.1,
    emit: 0.62,
    merge: 0.54,
    pair: 0.52,
    comparison: 0.19,
    group: 1.3,
    aggregate: 0.42,
    cacheMiss: 1.7,
    radix: 1.9,
    bloom: 0.5,
    scatteredByte: 0.016,
    heldByte: 0.0011,
    spilledByte: 0.65,
    networkByte: 0.05,
  },
};

/** A plugin may bring a cost model, unless one is named. */
function usesDefaultCosts(costModel: unknown, plugins: readonly string[]): boolean {
  return costModel === "default" || (costModel === undefined && plugins.length === 0);
}

const contentsOf = (file?: string): unknown => file && readJsonFile(file, (json) => json);

export async function writeCase(
  file: string,
  sql: string,
  database: Database,
  flags: OptimizerFlags,
  options: OptimizerOptions,
): Promise<void> {
  const { plugin = [], costModel, ...rest } = configurationIn(flags);
  if (rest.estimator === "exact") fail("invalidParameterValue", "a case has no data, which the exact estimator needs");
  const isBuiltIn = costModel === "default" || costModel === "cOut";
  const calibrationFile = typeof costModel === "string" && !isBuiltIn ? costModel : undefined;
  const saved: z.input<typeof format> = {
    version: 1,
    sql,
    options: { ...rest, costModel: isBuiltIn ? costModel : undefined },
    plugins: plugin.map((path) => basename(path)),
    plan: formatPlan((await database.optimizeAsync(sql, options)).plan),
    schema: database.schemaSql,
    calibration: usesDefaultCosts(costModel, plugin) ? PRESENT_DEFAULTS : await contentsOf(calibrationFile),
    cardinalities: await contentsOf(flags.cardinalities),
    statistics: writeStatistics(database.tables, database.catalog),
  };
  await writeWhole(file, `${JSON.stringify(saved)}\n`);
}

/** Flags replace the options that were saved. */
export async function readCase(
  file: string,
  flags: OptimizerFlags,
): Promise<{ sql: string; database: Database; options: OptimizerOptions }> {
  const { saved, database } = await readJsonFile(file, (json) => {
    const read = validate(format, json, "case");
    return { saved: read, database: databaseFromFiles(read.schema, read.statistics) };
  });
  const { sql, plugins, cardinalities } = saved;
  const calibration = saved.calibration ?? (usesDefaultCosts(saved.options.costModel, plugins) ? FIRST_DEFAULTS : undefined);
  if (plugins.length > (flags.plugin?.length ?? 0))
    warnOnConsole(`the case was made with --plugin ${plugins.join(" --plugin ")}`);
  const { pruning, ...given } = configurationIn(flags);
  const original = {
    ...saved.options,
    plugin: flags.plugin,
    ...(calibration !== undefined && { costModel: calibratedCostModel(calibration) }),
  };
  if (formatPlan((await database.optimizeAsync(sql, await optionsFrom(original, database, cardinalities))).plan) !== saved.plan)
    warnOnConsole(`with its own options, the case no longer gives the plan that it was saved with:\n${saved.plan}`);
  const changed = { ...original, ...given, ...(pruning === false && { pruning }), cardinalities: flags.cardinalities };
  return { sql, database, options: await optionsFrom(changed, database, given.estimator ? undefined : cardinalities) };
}
