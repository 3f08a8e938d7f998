// `explain`, `run` and `export`.
import { type Command, Option } from "commander";
import { fail, type PhysicalPlan, withParameters } from "../algebra/index.js";
import {
  type Database,
  type ExplainOptions,
  type OptimizerOptions,
  planToJson,
  readJsonFile,
  warnOnConsole,
} from "../database/index.js";
import { EXPORT_TARGETS, type ExportTarget, exportPlan, openEngine, optimizeFor, targetOf } from "../engines/index.js";
import type { QueryResult } from "../executor/index.js";
import { splitScript } from "../sql/index.js";
import { readCase, writeCase } from "./case-file.js";
import { type EngineFlags, engineOptionsIn, hasStatistics, withEngineFlags } from "./engine-flags.js";
import { FORMATS } from "./formats.js";
import { databaseAt, inSqlFile, readSql } from "./inputs.js";
import { type OptimizerFlags, optionsFrom, withOptimizerFlags } from "./optimizer-flags.js";

const SQL_ARGUMENT = ["[sql]", "a query or a script, or the path of a file with one (default: standard input)"] as const;

interface Task {
  readonly sql: string;
  readonly database: Database;
  readonly options: OptimizerOptions;
}

/** Carries out a script's other statements, and prints what `answer` makes of each query. */
async function forEachQuery(
  argument: string | undefined,
  flags: OptimizerFlags,
  needsRows: boolean,
  answer: (task: Task) => Promise<string>,
): Promise<void> {
  const [script, database] = [await readSql(argument), await databaseAt(flags, needsRows || !hasStatistics(flags.db))];
  const options = await optionsFrom(flags, database);
  await inSqlFile(script, async () => {
    const statements = splitScript(script.text);
    if (!statements.some(({ isQuery }) => isQuery))
      fail("syntaxError", "expected a query; other statements change only this run's copy of the database");
    for (const { isQuery, text } of statements) {
      if (isQuery) console.log(await answer({ sql: text, database, options }));
      else database.exec(text);
    }
  });
}

function planOf({ sql, database, options }: Task, target?: ExportTarget): PhysicalPlan {
  const { plan, search } = target ? optimizeFor(target, database, sql, options) : database.optimize(sql, options);
  if (search.stopDetail) warnOnConsole(search.stopDetail);
  return plan;
}

interface ExplainFlags extends OptimizerFlags, Pick<ExplainOptions, "analyze" | "costs" | "memo" | "search"> {
  readonly format: "text" | "json";
  readonly dump?: string;
  readonly case?: string;
}

async function explain(argument: string | undefined, flags: ExplainFlags): Promise<void> {
  const { analyze, costs, memo, search, format, dump } = flags;
  const answer = async (task: Task): Promise<string> => {
    const { sql, database, options } = task;
    if (dump) await writeCase(dump, sql, database, flags, options);
    return format === "json" ? planToJson(planOf(task)) : database.explain(sql, { ...options, analyze, costs, memo, search });
  };
  if (flags.case === undefined) return forEachQuery(argument, flags, true, answer);
  const saved = await readCase(flags.case, flags);
  console.log(await answer(argument === undefined ? saved : { ...saved, sql: (await readSql(argument)).text }));
}

interface RunFlags extends OptimizerFlags, EngineFlags {
  readonly format: keyof typeof FORMATS;
  readonly plan?: string;
}

async function run(argument: string | undefined, flags: RunFlags): Promise<void> {
  const { engine: name, load, format } = flags;
  const engineOptions = engineOptionsIn(flags);
  const rowsOf = async (database: Database, plan: PhysicalPlan): Promise<QueryResult> => {
    if (!name) return database.execute(plan);
    const engine = await openEngine(name, database, engineOptions);
    return engine.execute(plan).finally(() => engine.close());
  };
  if (flags.plan === undefined) {
    const hasItsOwnRows = name === "spark" || (name === "postgres" && !load);
    return forEachQuery(argument, flags, !hasItsOwnRows, async (task) =>
      FORMATS[format](await rowsOf(task.database, planOf(task, name && targetOf(name)))),
    );
  }
  if (argument !== undefined) fail("invalidParameterValue", "give SQL or --plan, not both");
  const database = await databaseAt(flags);
  const { parameters } = await optionsFrom(flags, database);
  const plan = await readJsonFile(flags.plan, (json) => database.loadPlan(json));
  console.log(FORMATS[format](await rowsOf(database, parameters ? withParameters(plan, parameters) : plan)));
}

export function addQueryCommands(program: Command): void {
  const command = (name: string, description: string): Command =>
    withOptimizerFlags(program.command(name).description(description)).argument(...SQL_ARGUMENT);
  command("explain", "print the chosen plan, with estimated rows and cost")
    .option("--analyze", "run it, and add each operator's actual rows, q-error and time")
    .option("--costs", "break each operator's own cost into its terms")
    .option("--memo", "add the memo's groups")
    .option("--search", "add what the search and each rule did")
    .addOption(
      new Option("--format <format>", "json is a plan that `run --plan` takes").choices(["text", "json"]).default("text"),
    )
    .option("--dump <file>", "save the query, schema, statistics and options as a case")
    .addOption(new Option("--case <file>", "plan such a case again").conflicts(["db", "analyze", "dump"]))
    .action(explain);

  withEngineFlags(command("run", "optimize a query, run it and print its rows"), "run the plan on this engine")
    .addOption(new Option("--format <format>", "how to print the rows").choices(Object.keys(FORMATS)).default("table"))
    .option("--plan <file>", "run a saved plan")
    .action(run);

  command("export", "print SQL and settings that pin the chosen plan on another engine")
    .addOption(new Option("--to <engine>", "whose SQL to write").choices(EXPORT_TARGETS).makeOptionMandatory())
    .action((argument: string | undefined, flags: OptimizerFlags & { to: ExportTarget }) =>
      forEachQuery(argument, flags, false, async (task) => {
        const { settings, sql } = exportPlan(flags.to, task.database, planOf(task, flags.to));
        return [...settings, sql].map((statement) => `${statement};`).join("\n");
      }),
    );
}
