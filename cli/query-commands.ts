import { type Command, Option } from "commander";
import type { ExplainOptions } from "../database/index.js";
import { FORMATS } from "./formats.js";
import { databaseAt, readSql, usingSql } from "./inputs.js";
import { type OptimizerFlags, optionsFrom, withOptimizerFlags } from "./optimizer-flags.js";

const SQL_ARGUMENT = ["[sql]", "a query, or the path of a file with one (default: standard input)"] as const;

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

  withOptimizerFlags(program.command("run").description("optimize a query, run it and print its rows"))
    .argument(...SQL_ARGUMENT)
    .addOption(new Option("--format <format>", "how to print the rows").choices(Object.keys(FORMATS)).default("table"))
    .action(async (argument: string | undefined, flags: OptimizerFlags & { format: keyof typeof FORMATS }) => {
      const [sql, database] = [await readSql(argument), await databaseAt(flags.db)];
      const options = await optionsFrom(flags, database);
      const { plan, search } = usingSql(sql, (text) => database.optimize(text, options));
      if (search.stopDetail) console.error(`warning: ${search.stopDetail}`);
      console.log(FORMATS[flags.format](database.execute(plan)));
    });
}
