// How well the costs of sampled plans rank their times.
import { aliasesOf } from "../../algebra/index.js";
import type { OptimizerOptions } from "../../database/index.js";
import type { Progress, ResultTable } from "../result-table.js";
import { fastestRuns, rankCorrelation, samplePlans } from "../sampled-plans.js";
import { percentile } from "../timing.js";
import type { Workload } from "../workload.js";

const ROUNDS = 5;

/** A row for each query that has a join and at least four plans, and then the medians. */
export function measureCostCorrelation(
  { name, database, queries }: Workload,
  options: OptimizerOptions,
  progress: Progress,
): ResultTable {
  const rows = queries
    .filter(({ sql }) => aliasesOf(database.bind(sql)).length > 1)
    .flatMap((query) => {
      progress(`running plans of ${query.name}`);
      const plans = samplePlans(database, query.sql, options);
      if (plans.length < 4) return [];
      const times = fastestRuns(database, plans, ROUNDS).map(({ milliseconds }) => milliseconds);
      return [
        [
          query.name,
          plans.length,
          rankCorrelation(
            plans.map(({ cost }) => cost),
            times,
          ),
          times[0] / Math.min(...times),
        ] as const,
      ];
    });
  return {
    title: `Cost against time, over sampled plans of ${name}`,
    header: ["query", "plans", "rank correlation", "cheapest plan's time / least"],
    rows: [
      ...rows,
      [
        "median",
        "",
        percentile(
          rows.map((row) => row[2]),
          0.5,
        ),
        percentile(
          rows.map((row) => row[3]),
          0.5,
        ),
      ],
    ],
  };
}
