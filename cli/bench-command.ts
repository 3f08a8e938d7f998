import { type Command, InvalidArgumentError } from "commander";
import {
  compareHashVariants,
  compareHeuristics,
  compareLargeJoins,
  comparePlanningSpeed,
  compareRuleSets,
  demoWorkload,
  measureGrowth,
  openWorkload,
  PEER_NAMES,
  type ResultTable,
  type Workload,
} from "../benchmarks/index.js";
import { alignColumns } from "./formats.js";
import { commaList, type OptimizerFlags, optionsFrom, wholeNumber, withOptimizerFlags } from "./optimizer-flags.js";

type PeerName = (typeof PEER_NAMES)[number];

function print({ title, header, rows }: ResultTable): void {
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

async function workloadAt(folder: string | undefined): Promise<Workload> {
  return folder === undefined ? demoWorkload() : openWorkload(folder);
}

const POSTGRES_FLAG = ["--postgres <connection>", "use this server (default: start one)"] as const;

export function addBenchCommand(program: Command): void {
  const bench = program.command("bench").description("measure the optimizer");

  withOptimizerFlags(bench.command("peers").description("time the planning of a folder's queries/*.sql beside other systems"))
    .option("--peers <names>", "the systems to compare with", peerList, PEER_NAMES)
    .option(...POSTGRES_FLAG)
    .option("--execute", "time whole queries, planning included")
    .option("--seconds <limit>", "how long Calcite may plan one query", wholeNumber)
    .action(async (flags: OptimizerFlags & { peers: PeerName[]; postgres?: string; seconds?: number; execute?: boolean }) => {
      const optimizer = await optionsFrom({ joinSpace: "bushy", ...flags });
      print(await comparePlanningSpeed(await workloadAt(flags.db), { ...flags, optimizer }, console.error));
    });

  bench
    .command("scale")
    .description("time joins of 100 and 1,000 tables beside PostgreSQL, and compare the heuristics with the optimum")
    .option(...POSTGRES_FLAG)
    .action(async (flags: { postgres?: string }) => {
      print(compareHeuristics(console.error));
      print(await compareLargeJoins(flags, console.error));
    });

  withOptimizerFlags(bench.command("growth").description("time a folder's queries on its data, and on ten times as much")).action(
    async (flags: OptimizerFlags) =>
      print(await measureGrowth(await workloadAt(flags.db), await optionsFrom(flags), console.error)),
  );

  bench
    .command("hash")
    .description("compare radix partitioning and the Bloom prefilter with the plain hash join")
    .action(async () => print(await compareHashVariants(console.error)));

  bench
    .command("rules")
    .description("compare the join graph with the textbook rules, in time and peak memory")
    .action(async () => print(await compareRuleSets(console.error)));
}
