// A report against an earlier one.
import { fail } from "../../support/index.js";
import { geometricMean } from "../timing.js";
import type { Measurement, Report } from "./format.js";
import { costRatio, formatRatio } from "./summary.js";
import { rowsOf } from "./tables.js";

/** How much worse a report may be before `compareWithBaseline` calls it a regression. */
export interface Thresholds {
  /** The most by which any plan's cost may grow. By default, 1.1 times. */
  readonly cost?: number;
  /** The most by which planning may slow down, in geometric mean. Times depend on the machine, so by default there is none. */
  readonly planning?: number;
}

/** Lists what got worse since an earlier report, or has started to fail. Queries and configurations are matched by name. */
export function compareWithBaseline(
  report: Report,
  earlier: Report,
  { cost = 1.1, planning = Infinity }: Thresholds = {},
): { compared: number; regressions: string[] } {
  if (report.yardstick !== earlier.yardstick)
    fail(
      "invalidParameterValue",
      `the baseline's costs are under the ${earlier.yardstick} cost model, and these under ${report.yardstick}`,
    );
  const keyed = (each: Report): (readonly [string, Measurement])[] =>
    rowsOf(each).map(({ query, measurement }) => [`${query.name} under ${measurement.configuration}`, measurement] as const);
  const before = new Map(keyed(earlier));
  const pairs = keyed(report).flatMap(([name, now]) => {
    const old = before.get(name);
    return old ? [{ name, now, old }] : [];
  });
  if (pairs.length === 0) fail("invalidParameterValue", "the baseline has no query and configuration in common with this run");

  const regressions = pairs.flatMap(({ name, now, old }) => {
    if (now.error !== undefined && old.error === undefined) return [`${name} now fails: ${now.error}`];
    const ratio = costRatio(now, old) ?? 1;
    return ratio > cost ? [`${name} costs ${formatRatio(ratio)} as much as before`] : [];
  });
  const slowdown = geometricMean(
    pairs.flatMap(({ now, old }) =>
      now.planning && old.planning ? [now.planning.milliseconds / old.planning.milliseconds] : [],
    ),
  );
  if (slowdown > planning) regressions.push(`planning takes ${formatRatio(slowdown)} as long as before`);
  return { compared: pairs.length, regressions };
}
