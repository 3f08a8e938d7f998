// Microbenchmarks of the hash join: radix partitioning and the Bloom prefilter, each against the plain join.
import type { PhysicalPlan, TableSchema } from "../../algebra/index.js";
import { databaseOf, exactEstimator } from "../../database/index.js";
import { type Actuals, execute } from "../../executor/index.js";
import { ColumnTable } from "../../storage/index.js";
import { nodesOf, seededRandom } from "../../support/index.js";
import type { Progress, ResultTable } from "../result-table.js";
import { medianMilliseconds } from "../timing.js";

const PROBE_ROWS = 2_000_000;
const BUILD_ROWS = [10_000, 250_000, 2_000_000];
const MATCH_RATES = [0.01, 1];
const QUERY = "/*+ Leading(probe build) HashJoin(probe build) */ SELECT count(*) FROM probe JOIN build USING (k)";
const TABLES = ["probe", "build"].map((name): TableSchema => ({ name, columns: [{ name: "k", type: "integer" }] }));

async function measure(buildRows: number, matchRate: number): Promise<(string | number)[]> {
  const random = seededRandom(1);
  // Scattered keys: the build side has even ones, and a probe row misses with an odd one.
  const build = Array.from({ length: buildRows }, (_, row) => (Math.imul(row, 48271) & 0x1fffffff) * 2);
  const probe = Array.from({ length: PROBE_ROWS }, () => build[Math.floor(random() * buildRows)] + Number(random() >= matchRate));
  const database = databaseOf(TABLES, ({ name }) =>
    name === "probe" ? ColumnTable.of(["k"], [probe], PROBE_ROWS) : ColumnTable.of(["k"], [build], buildRows),
  );
  const estimator = exactEstimator(database);
  const [plain, radix, bloom, chosen] = [
    { radix: false, bloom: false },
    { radix: true, bloom: false },
    { radix: false, bloom: true },
    {},
  ].map((options) => database.optimize(QUERY, { ...options, estimator }).plan);
  const times: number[] = [];
  for (const plan of [plain, radix, bloom]) times.push(await medianMilliseconds(() => database.execute(plan)));
  const actuals = new Map<PhysicalPlan, Actuals>();
  execute(bloom, database.data, actuals);
  const saved = [...actuals.values()].find(({ counters }) => counters["bloom-dropped"])?.counters["bloom-dropped"] ?? 0;
  const join = nodesOf(chosen).find((node) => node.op === "hash-join");
  const choice = [join?.radixBits && "radix", join?.bloomBitsPerKey && "Bloom"].filter(Boolean).join(", ") || "plain";
  return [buildRows, `${100 * matchRate}%`, times[0], times[1] / times[0], times[2] / times[0], saved, choice];
}

export async function compareHashVariants(progress: Progress): Promise<ResultTable> {
  const rows = [];
  for (const buildRows of BUILD_ROWS) {
    progress(`timing a build side of ${buildRows} rows`);
    for (const matchRate of MATCH_RATES) rows.push(await measure(buildRows, matchRate));
  }
  return {
    title: `Hash joins with ${PROBE_ROWS.toLocaleString("en-US")} probe rows`,
    header: [
      "build rows",
      "probes that match",
      "plain ms",
      "radix / plain",
      "Bloom / plain",
      "probes that Bloom saves",
      "chosen by cost",
    ],
    rows,
  };
}
