// The join graph's enumeration beside the textbook's rules.
import { generateJoin, type JoinShape } from "../generated-joins.js";
import type { Progress, ResultTable } from "../result-table.js";
import { medianMilliseconds, warmUp } from "../timing.js";
import { peakMegabytes, RULE_SETTINGS } from "./peak-memory.js";

const SIZES: readonly [JoinShape, readonly number[]][] = [
  ["chain", [4, 8, 12]],
  ["cycle", [4, 8, 12]],
  ["star", [4, 7, 10]],
  ["clique", [4, 5, 6]],
];

export async function compareRuleSets(progress: Progress): Promise<ResultTable> {
  const rows = [];
  const sample = generateJoin("cycle", 5);
  warmUp(() => [sample.plan(RULE_SETTINGS.graph), sample.plan(RULE_SETTINGS.textbook)]);
  for (const [shape, sizes] of SIZES) {
    progress(`timing a ${shape}`);
    for (const size of sizes) {
      const { plan } = generateJoin(shape, size);
      const graph = await medianMilliseconds(() => plan(RULE_SETTINGS.graph));
      const textbook = await medianMilliseconds(() => plan(RULE_SETTINGS.textbook));
      rows.push([
        shape,
        size,
        graph,
        textbook,
        textbook / graph,
        ...(["graph", "textbook"] as const).map((rules) => peakMegabytes({ shape, size, rules })),
      ]);
    }
  }
  const header = ["shape", "tables", "graph: ms", "textbook: ms", "textbook / graph", "graph: peak MB", "textbook: peak MB"];
  return { title: "The join graph and the textbook rules", header, rows };
}
