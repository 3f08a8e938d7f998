import { type Command, Option } from "commander";
import type { PhysicalPlan } from "../algebra/index.js";
import type { Database, ExplainOptions } from "../database/index.js";
import { EXPORT_TARGETS, type ExportTarget, exportPlan, openEngine, optimizeFor, targetOf } from "../engines/index.js";
import type { QueryResult } from "../executor/index.js";
import { type EngineFlags, engineOptionsIn, hasStatistics, withEngineFlags } from "./engine-flags.js";
import { FORMATS } from "./formats.js";
import { databaseAt, readSql, type Sql, usingSql } from "./inputs.js";
import { type OptimizerFlags, optionsFrom, withOptimizerFlags } from "./optimizer-flags.js";

const SQL_ARGUMENT = ["[sql]", "a query, or the path of a file with one (default: standard input)"] as const;

async function planOf(sql: Sql, database: Database, flags: OptimizerFlags, target?: ExportTarget): Promise<PhysicalPlan> {
  const options = await optionsFrom(flags, database);
  const { plan, search } = usingSql(sql, (text) =>
    target ? optimizeFor(target, database, text, options) : database.optimize(text, options),
  );
  if (search.stopDetail) console.error(`warning: ${search.stopDetail}`);
  return plan;
}

async function run(sql: Sql, flags: OptimizerFlags & EngineFlags): Promise<QueryResult> {
  const { engine: name, load, db } = flags;
  const engineOptions = engineOptionsIn(flags);
  const hasItsOwnRows = name === "spark" || (name === "postgres" && !load);
  const database = await databaseAt(db, { data: !(hasItsOwnRows && hasStatistics(db)) });
  const plan = await planOf(sql, database, flags, name && targetOf(name));
  if (!name) return database.execute(plan);
  const engine = await openEngine(name, database, engineOptions);
  return engine.execute(plan).finally(() => engine.close());
}

export function addQueryCommands(program: Command): void {
  withOptimizerFlags(program.command("explain").description("print the chosen plan, with estimated rows and cost"))
    .argument(...SQL_ARGUMENT)
    .option("--analyze", "run it, and add each operator's actual rows, q-error and time")
    .option("--costs", "break each operator's own cost into its terms")
    .option("--memo", "add the memo's groups")
    .option("--search", "add what the search and each rule did")
    .action(
      async (
        argument: string | undefined,
        flags: OptimizerFlags & Pick<ExplainOptions, "analyze" | "costs" | "memo" | "search">,
      ) => {
        const [sql, database] = [await readSql(argument), await databaseAt(flags.db)];
        const options = await optionsFrom(flags, database);
        const { analyze, costs, memo, search } = flags;
        console.log(usingSql(sql, (text) => database.explain(text, { ...options, analyze, costs, memo, search })));
      },
    );

  withEngineFlags(
    withOptimizerFlags(program.command("run").description("optimize a query, run it and print its rows")),
    "run the plan on this engine",
  )
    .argument(...SQL_ARGUMENT)
    .addOption(new Option("--format <format>", "how to print the rows").choices(Object.keys(FORMATS)).default("table"))
    .action(async (argument: string | undefined, flags: OptimizerFlags & EngineFlags & { format: keyof typeof FORMATS }) => {
      console.log(FORMATS[flags.format](await run(await readSql(argument), flags)));
    });

  withOptimizerFlags(program.command("export").description("print SQL and settings that pin the chosen plan on another engine"))
    .argument(...SQL_ARGUMENT)
    .addOption(new Option("--to <engine>", "whose SQL to write").choices(EXPORT_TARGETS).makeOptionMandatory())
    .action(async (argument: string | undefined, flags: OptimizerFlags & { to: ExportTarget }) => {
      const [query, database] = [await readSql(argument), await databaseAt(flags.db, { data: !hasStatistics(flags.db) })];
      const { settings, sql } = exportPlan(flags.to, database, await planOf(query, database, flags, flags.to));
      console.log([...settings, sql].map((statement) => `${statement};`).join("\n"));
    });
}
