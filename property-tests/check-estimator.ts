import { formatLogical, type Logical, output } from "../algebra/index.js";
import { settingsFrom } from "../database/index.js";
import { Estimates, type Estimator } from "../stats/index.js";
import { validate } from "../support/index.js";
import { randomChoices } from "./arbitraries/choices.js";
import { randomCatalog, randomJoinQuery, randomJoinTree } from "./arbitraries/join-queries.js";
import { tablesOf } from "./arbitraries/schemas.js";
import { ENOUGH_JOINS, type JoinCheckOptions, joinCheckFormat } from "./check-cost-model.js";
import { within } from "./inputs.js";
import { isBelow, rounded } from "./lower-bounds.js";
import { type CheckResult, NOT_A_PROOF } from "./report.js";

/** Tests that an estimator gives two orders of the same joins the same rows. A memo group has one estimate, whichever it is asked about. */
export function checkEstimator(estimator: Estimator, options: JoinCheckOptions = {}): CheckResult {
  const { seed, runs, schema } = validate(joinCheckFormat, options, "options");
  const [choices, tables] = [randomChoices(seed), within("schema", () => tablesOf(schema))];
  const name = settingsFrom({ estimator }).estimator?.name;
  let [trials, hasAnswered] = [0, false];
  const watched: Estimator = {
    name: estimator.name,
    usesSynopses: estimator.usesSynopses,
    rows(plan, context) {
      const rows = estimator.rows?.(plan, context);
      hasAnswered ||= rows !== undefined || !estimator.rows;
      return rows;
    },
  };
  for (let run = 0; run < runs; run++) {
    const [query, catalog] = [randomJoinQuery(choices, tables, 2, 4), randomCatalog(choices, tables)];
    const trees = [0, 1].map(() => randomJoinTree(choices, query));
    hasAnswered = false;
    const rows = trees.map((tree) => new Estimates(output(trees[0]), catalog, watched).rows(tree));
    if (!hasAnswered) continue;
    trials++;
    if (!isBelow(Math.min(...rows), Math.max(...rows))) continue;
    const shown = (tree: Logical, at: number): string =>
      `${rounded(rows[at])} rows:\n${formatLogical(tree).replace(/^/gm, "  ")}`;
    const report = [`Estimator "${name}" depends on the join order (seed ${seed}).`, ...trees.map(shown)].join("\n\n");
    return { passed: false, verdict: "refuted", seed, trials, report };
  }
  const summary = `Estimator "${name}" gave two orders of ${trials} joins the same rows (seed ${seed}).`;
  if (trials >= ENOUGH_JOINS) return { passed: true, verdict: "supported", seed, trials, report: `${summary} ${NOT_A_PROOF}` };
  const report = `${summary} So few are inconclusive; pass a \`schema\` with the tables that it knows, or raise \`runs\`.`;
  return { passed: trials > 0, verdict: "inconclusive", seed, trials, report };
}
