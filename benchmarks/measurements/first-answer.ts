// What a user feels first: the time from starting a program to its first answer, and the memory that a workload takes.
import { spawnSync } from "node:child_process";
import { basename, resolve } from "node:path";
import { packageFile } from "../../files/index.js";
import { didYouMean, fail, optionalPackage } from "../../support/index.js";
import type { Progress, ResultTable } from "../result-table.js";
import { percentile } from "../timing.js";
import { queriesIn } from "../workload.js";
import type { Outcome, Task } from "./fresh-process.js";

interface Settings {
  /** The name of the query to answer first. By default it is the folder's first. */
  readonly query?: string;
  readonly rounds: number;
}

function timedProcess(args: readonly string[], input: string): { milliseconds: number; printed: string } {
  const started = performance.now();
  const { status, stdout, stderr } = spawnSync(process.execPath, args, { input, encoding: "utf8", maxBuffer: Infinity });
  if (status !== 0) fail("engineFailure", `a measured process failed: ${stderr.trim()}`);
  return { milliseconds: performance.now() - started, printed: stdout };
}

function inFreshProcess(task: Task): Outcome & { milliseconds: number } {
  const { milliseconds, printed } = timedProcess(
    [packageFile("dist/benchmarks/measurements/fresh-process.js")],
    JSON.stringify(task),
  );
  return { ...JSON.parse(printed), milliseconds };
}

const median = (values: readonly number[]): number => percentile(values, 0.5);

function timeFirstAnswer(folder: string, sql: string, rounds: number, progress: Progress): ResultTable["rows"] {
  const runs = Array.from({ length: rounds }, (_, round) => {
    progress(`round ${round + 1} of ${rounds}`);
    const library = inFreshProcess({ system: "cascades", folder, queries: [sql] });
    const command = timedProcess([packageFile("dist/cli/main.js"), "run", "--db", folder, "-"], sql);
    const duckdb = inFreshProcess({ system: "duckdb", folder, queries: [sql] });
    if (library.rows !== duckdb.rows)
      fail("engineFailure", `the answer has ${library.rows} rows, but DuckDB's has ${duckdb.rows}`);
    return { library, command, duckdb };
  });
  const whole = (who: "library" | "command" | "duckdb"): number => median(runs.map((run) => run[who].milliseconds));
  const work = (who: "library" | "duckdb"): number => median(runs.map((run) => run[who].workMilliseconds));
  const row = (what: string, ours: number, theirs: number): (string | number)[] => [what, ours, theirs, ours / theirs];
  return [
    row("the command, from start to exit", whole("command"), whole("duckdb")),
    row("the library, from start to exit", whole("library"), whole("duckdb")),
    row("the library, once it is imported", work("library"), work("duckdb")),
  ];
}

/** Each figure comes from a process of its own. DuckDB has one thread, and loads every table of the folder's `data/`. */
export async function measureFirstAnswer(
  folder: string,
  { query, rounds }: Settings,
  progress: Progress,
): Promise<ResultTable[]> {
  await optionalPackage("@duckdb/node-api", () => import("@duckdb/node-api"));
  if (rounds < 1) fail("invalidParameterValue", "it takes at least one round");
  const queries = await queriesIn(folder);
  if (queries.length === 0) fail("undefinedFile", `"${folder}" has no queries/*.sql`);
  const names = queries.map(({ name }) => name);
  const first =
    queries.find(({ name }) => name === (query ?? names[0])) ??
    fail("undefinedFile", `"${folder}" has no query "${query}"${didYouMean(query ?? "", names)}`);
  const name = basename(resolve(folder));
  const times = timeFirstAnswer(folder, first.sql, rounds, progress);
  progress(`running all ${queries.length} queries`);
  const peakOf = (system: Task["system"]): number =>
    inFreshProcess({ system, folder, queries: queries.map(({ sql }) => sql) }).peakMegabytes;
  const [ours, theirs] = [peakOf("cascades"), peakOf("duckdb")];
  return [
    {
      title: `Opening ${name} and answering ${first.name}`,
      header: ["", "median ms", "DuckDB's", "ratio"],
      rows: times,
    },
    {
      title: `Opening ${name} and running its ${queries.length} queries`,
      header: ["", "peak MB", "DuckDB's", "ratio"],
      rows: [["the library", ours, theirs, ours / theirs]],
    },
  ];
}
