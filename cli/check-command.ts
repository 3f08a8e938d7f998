import { existsSync, statSync } from "node:fs";
import { join } from "node:path";
import type { Command } from "commander";
import { queriesIn } from "../benchmarks/index.js";
import { readTextFile } from "../database/index.js";
import { loadPlugins, rulesOfPlugins } from "../files/index.js";
import type { CheckResult, ProofResult } from "../property-tests/index.js";
import { defaultRules, rulesNamed, textbookRules } from "../rules/index.js";
import { splitScript } from "../sql/index.js";
import { fail } from "../support/index.js";
import { EXIT } from "./exit.js";
import { databaseAt, readSql, wholeNumber } from "./inputs.js";
import { commaList, repeated } from "./optimizer-flags.js";

interface CheckFlags {
  readonly plugin?: string[];
  readonly rule?: string[];
  readonly db?: string;
  readonly schema?: string;
  readonly queries?: string;
  readonly seed?: number;
  readonly runs?: number;
  readonly prove?: boolean;
  readonly rows?: number;
  readonly timeoutMs?: number;
}

function show(result: CheckResult | ProofResult): void {
  const { verdict, report } = result;
  const passed = "passed" in result ? result.passed : verdict === "proved";
  console.log(passed ? `${report}\nVerdict: ${verdict}` : `${report}\n\nVerdict: ${verdict}\n`);
  if (!passed) process.exitCode = EXIT.failedCheck;
}

async function schemaOf(db: string): Promise<string> {
  const file = join(db, "schema.sql");
  return existsSync(file) ? readTextFile(file) : (await databaseAt({ db })).schemaSql;
}

/** Those of a script, or of a workload's folder. */
async function queriesAt(source: string): Promise<string[]> {
  if (!existsSync(source) || !statSync(source).isDirectory())
    return splitScript((await readSql(source)).text).flatMap(({ isQuery, text }) => (isQuery ? [text] : []));

  const found = await queriesIn(source);
  return found.length > 0 ? found.map(({ sql }) => sql) : fail("undefinedFile", `"${source}" has no queries/*.sql`);
}

async function check(
  left: string | undefined,
  right: string | undefined,
  { plugin = [], rule: names, db, seed, runs, prove, rows, timeoutMs, ...flags }: CheckFlags,
): Promise<void> {
  if (!prove && (rows ?? timeoutMs) !== undefined) fail("invalidParameterValue", "--rows and --timeout-ms go with --prove");
  const bounds = { rowsPerTable: rows, timeoutMs };
  const schema = flags.schema ? (await readSql(flags.schema)).text : db && (await schemaOf(db));
  // The kit is slow to load, and no other command needs it.
  const { checkCostModel, checkEquivalent, checkEstimator, checkRule, proveEquivalent, proveRule } = await import(
    "../property-tests/index.js"
  );
  const enforcersByRule = await rulesOfPlugins(plugin);
  const added = [...enforcersByRule.keys()];
  if (left !== undefined) {
    if (right === undefined) fail("invalidParameterValue", "give two queries to compare, or none to check rules");
    const queries = { schema, left: (await readSql(left)).text, right: (await readSql(right)).text, seed, runs };
    return show(prove ? await proveEquivalent({ ...queries, ...bounds }) : checkEquivalent(queries));
  }
  const known = [...new Set([...defaultRules, ...textbookRules, ...added])];
  const rules = names ? names.flatMap((name) => rulesNamed(known, name)) : added;
  const plugins = names ? [] : await Promise.all(plugin.map((file) => loadPlugins([file], { rules: [], enforcers: [] })));
  const costModels = plugins.flatMap(({ costModel }) => (costModel?.joinFloor ? [costModel] : []));
  const estimators = plugins.flatMap(({ estimator }) => estimator ?? []);
  if (rules.length + costModels.length + estimators.length === 0)
    fail("invalidParameterValue", "there is nothing to check: give two queries, --rule, or a --plugin with rules");
  const queries = flags.queries === undefined ? undefined : await queriesAt(flags.queries);
  for (const rule of rules) {
    const options = { schema, seed, runs, queries, enforcers: enforcersByRule.get(rule) };
    show(prove ? await proveRule(rule, { ...options, ...bounds }) : checkRule(rule, options));
  }
  for (const costModel of costModels) show(checkCostModel(costModel, { schema, seed, runs }));
  for (const estimator of estimators) show(checkEstimator(estimator, { schema, seed, runs }));
}

export function addCheckCommand(program: Command): void {
  program
    .command("check")
    .description("test rules, or whether two queries are equivalent, on small random databases")
    .argument("[left]", "a query, or the path of a file with one")
    .argument("[right]", "the query to compare it with")
    .option("--plugin <file>", "check the rules, cost model and estimator of a .ts or .js file", repeated)
    .option("--rule <names>", "check these rules or families", commaList)
    .option("--schema <sql>", "CREATE statements, as text or a file's path")
    .option("--db <folder>", "take the schema from a database folder")
    .option("--queries <sql>", "queries that the rules are meant for: text, a file, or a workload's folder")
    .option("--seed <seed>", "for other random cases", wholeNumber)
    .option("--runs <count>", "how many plans or databases to try", wholeNumber)
    .option("--prove", "then prove it for all small databases, with the package z3-solver")
    .option("--rows <count>", "how many rows a table a proof covers (default: 3)", wholeNumber)
    .option("--timeout-ms <ms>", "the solver's time for one pair of plans (default: 10000)", wholeNumber)
    .action(check);
}
