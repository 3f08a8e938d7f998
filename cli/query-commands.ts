import { rename, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { type Command, Option } from "commander";
import { openDatabase } from "../database/index.js";
import { FORMATS } from "./formats.js";
import { databaseAt, readSql, usingSql } from "./inputs.js";
import { type OptimizerFlags, optionsFrom, repeated, withOptimizerFlags } from "./optimizer-flags.js";
import { loadPlugin } from "./plugins.js";

const SQL_ARGUMENT = ["[sql]", "a query, or the path of a file with one (default: standard input)"] as const;

export function addQueryCommands(program: Command): void {
  withOptimizerFlags(program.command("explain").description("print the chosen plan, with estimated rows and cost"))
    .argument(...SQL_ARGUMENT)
    .option("--analyze", "run it, and add each operator's actual rows, q-error and time")
    .option("--memo", "add the memo's groups")
    .option("--search", "add what the search and each rule did")
    .action(
      async (argument: string | undefined, flags: OptimizerFlags & { analyze?: boolean; memo?: boolean; search?: boolean }) => {
        const [sql, options, database] = [await readSql(argument), await optionsFrom(flags), await databaseAt(flags.db)];
        const { analyze, memo, search } = flags;
        console.log(usingSql(sql, (text) => database.explain(text, { ...options, analyze, memo, search })));
      },
    );

  withOptimizerFlags(program.command("run").description("optimize a query, run it and print its rows"))
    .argument(...SQL_ARGUMENT)
    .addOption(new Option("--format <format>", "how to print the rows").choices(Object.keys(FORMATS)).default("table"))
    .action(async (argument: string | undefined, flags: OptimizerFlags & { format: keyof typeof FORMATS }) => {
      const [sql, options, database] = [await readSql(argument), await optionsFrom(flags), await databaseAt(flags.db)];
      const { plan, search } = usingSql(sql, (text) => database.optimize(text, options));
      if (search.stopDetail) console.error(`warning: ${search.stopDetail}`);
      console.log(FORMATS[flags.format](database.execute(plan)));
    });

  program
    .command("analyze")
    .description("collect statistics from a database's data, and write its statistics.json")
    .requiredOption("--db <folder>", "the database folder")
    .option("--plugin <file>", "accepted as by the other commands; statistics do not depend on it", repeated)
    .action(async ({ db, plugin = [] }: { db: string; plugin?: string[] }) => {
      await Promise.all(plugin.map(loadPlugin));
      const statistics = (await openDatabase(db)).analyze();
      const file = join(db, "statistics.json");
      // Written aside and then moved, so that a failure leaves the old file whole.
      await writeFile(`${file}.new`, `${JSON.stringify(statistics)}\n`);
      await rename(`${file}.new`, file);
      console.error(`wrote statistics for ${Object.keys(statistics.tables).length} tables to ${file}`);
    });
}
