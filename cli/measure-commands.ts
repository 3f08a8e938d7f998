import { type Command, InvalidArgumentError } from "commander";
import { demoWorkload, openWorkload, type Progress, type ResultTable, type Workload } from "../benchmarks/index.js";
import {
  compareEstimates,
  compareHashVariants,
  compareHeuristics,
  compareLargeJoins,
  comparePlanningSpeed,
  compareRuleSets,
  measureAnalysis,
  measureCostCorrelation,
  measureFirstAnswer,
  measureGrowth,
  measurePlanQuality,
  PEER_NAMES,
} from "../benchmarks/measurements/index.js";
import type { OptimizerOptions } from "../database/index.js";
import { alignColumns } from "./formats.js";
import { csvSettingsIn, type DatabaseFlags, duration, wholeNumber } from "./inputs.js";
import { commaList, type OptimizerFlags, optionsFrom, withOptimizerFlags } from "./optimizer-flags.js";

type PeerName = (typeof PEER_NAMES)[number];

export function print({ title, header, rows }: ResultTable): void {
  const cells = rows.map((row) =>
    row.map((cell) =>
      typeof cell === "number" ? cell.toLocaleString("en-US", { maximumSignificantDigits: cell < 1000 ? 3 : 4 }) : cell,
    ),
  );
  console.log(`${title}\n\n${alignColumns(header, cells, (column) => column > 0)}\n`);
}

function peerList(text: string): PeerName[] {
  const isPeer = (name: string): name is PeerName => (PEER_NAMES as string[]).includes(name);
  const names = commaList(text);
  if (!names.every(isPeer)) throw new InvalidArgumentError(`The peers are ${PEER_NAMES.join(", ")}.`);
  return names;
}

export async function workloadAt(flags: DatabaseFlags, queryList?: string): Promise<Workload> {
  return flags.db === undefined ? demoWorkload() : openWorkload(flags.db, { queryList, csv: csvSettingsIn(flags) });
}

const DB_FLAG = ["--db <folder>", "the database folder (default: the built-in demo database)"] as const;
const POSTGRES_FLAG = ["--postgres <connection>", "use this server (default: start one)"] as const;

/** The subcommands of `bench`, which measure this optimizer itself. */
export function addMeasureCommands(bench: Command): void {
  withOptimizerFlags(bench.command("peers").description("time the planning of a folder's queries/*.sql beside other systems"))
    .option("--peers <names>", "the systems to compare with", peerList, PEER_NAMES)
    .option(...POSTGRES_FLAG)
    .option("--execute", "time whole queries, planning included, and list each, the worst beside its best peer first")
    .option("--idle-extensions", "also time a rule, a cost model and an estimator that change nothing")
    .option(
      "--seconds <duration>",
      "how long Calcite may plan one query, or a peer run it; a bare number is seconds",
      duration("s"),
    )
    .action(
      async (
        flags: OptimizerFlags & {
          peers: PeerName[];
          postgres?: string;
          seconds?: number;
          execute?: boolean;
          idleExtensions?: boolean;
        },
      ) => {
        const workload = await workloadAt(flags);
        const optimizer = await optionsFrom({ joinSpace: "bushy", ...flags }, workload.database);
        for (const table of await comparePlanningSpeed(workload, { ...flags, optimizer }, console.error)) print(table);
      },
    );

  bench
    .command("scale")
    .description("time joins of 100 and 1,000 tables beside PostgreSQL, and compare the heuristics with the optimum")
    .option(...POSTGRES_FLAG)
    .action(async (flags: { postgres?: string }) => {
      print(compareHeuristics(console.error));
      print(await compareLargeJoins(flags, console.error));
    });

  const onWorkload = (
    name: string,
    description: string,
    measure: (workload: Workload, options: OptimizerOptions, progress: Progress) => ResultTable | Promise<ResultTable>,
  ): Command =>
    withOptimizerFlags(bench.command(name).description(description)).action(async (flags: OptimizerFlags) => {
      const workload = await workloadAt(flags);
      print(await measure(workload, await optionsFrom(flags, workload.database), console.error));
    });
  onWorkload("growth", "time a folder's queries on its data, and on ten times as much", measureGrowth);
  onWorkload("costs", "run sampled plans, and see how well their costs rank their times", measureCostCorrelation);

  bench
    .command("first-answer")
    .description("time opening a folder and answering a query in a fresh process, and find the peak memory, beside DuckDB")
    .requiredOption("--db <folder>", "a database folder with queries/*.sql, and Parquet or CSV files in data/")
    .option("--query <name>", "the query to answer, such as q05 (default: the first)")
    .option("--rounds <count>", "how many processes to time for each median", wholeNumber, 5)
    .action(async (flags: { db: string; query?: string; rounds: number }) => {
      for (const table of await measureFirstAnswer(flags.db, flags, console.error)) print(table);
    });

  bench
    .command("estimates")
    .description("measure the q-error of joins written as SELECT count(*), beside PostgreSQL")
    .option(...DB_FLAG)
    .option("--queries <file>", "take the queries from a JSON list of { sql }")
    .option("--random <count>", "generate so many filtered joins instead", wholeNumber)
    .option("--seed <seed>", "for other random joins", wholeNumber)
    .option(...POSTGRES_FLAG)
    .action(async (flags: { db?: string; queries?: string; random?: number; seed?: number; postgres?: string }) => {
      print(await measureAnalysis(() => workloadAt(flags, flags.queries)));
      print(await compareEstimates(await workloadAt(flags, flags.queries), flags, console.error));
    });

  bench
    .command("plans")
    .description("re-cost the chosen plans with exact row counts, and compare them with the optimum")
    .option(...DB_FLAG)
    .action(async ({ db }: { db?: string }) => print(measurePlanQuality(await workloadAt({ db }), console.error)));

  bench
    .command("hash")
    .description("compare radix partitioning and the Bloom prefilter with the plain hash join")
    .action(async () => print(await compareHashVariants(console.error)));

  bench
    .command("rules")
    .description("compare the join graph with the textbook rules, in time and peak memory")
    .action(async () => print(await compareRuleSets(console.error)));
}
