import * as z from "zod";
import { isPhysicalJoin, output, type PhysicalPlan, sizesOf } from "../algebra/index.js";
import type { CostModel, JoinFloor } from "../cost/index.js";
import { formatPlan, optimize, settingsFrom } from "../database/index.js";
import { nodesOf, validate } from "../support/index.js";
import { randomChoices } from "./arbitraries/choices.js";
import { randomCatalog, randomJoinQuery, randomJoinTree } from "./arbitraries/join-queries.js";
import { SAMPLE_SCHEMA, tablesOf } from "./arbitraries/schemas.js";
import { within } from "./inputs.js";
import { floorOf, isBelow, rounded } from "./lower-bounds.js";
import { type CheckResult, NOT_A_PROOF } from "./report.js";

/** How many random joins `checkCostModel` or `checkEstimator` tries, and over which tables. */
export interface JoinCheckOptions {
  readonly seed?: number;
  /** How many queries to try; 200 by default. */
  readonly runs?: number;
  /** CREATE statements for the tables that are joined. Their statistics are made up. */
  readonly schema?: string;
}

export const joinCheckFormat = z.strictObject({
  seed: z.int().default(1),
  runs: z.int().min(1).default(200),
  schema: z.string().default(SAMPLE_SCHEMA),
});

/** With fewer trials than this, a pass is inconclusive. */
export const ENOUGH_JOINS = 20;
const PLANS_DRAWN = 10;

function promisedFor(join: PhysicalPlan & { readonly keys: readonly unknown[] }, floor: JoinFloor): number {
  const { inputs, output: result } = sizesOf(join);
  return join.op === "lookup-join"
    ? floorOf(floor, inputs.slice(0, 1), result, true)
    : floorOf(floor, inputs, result, join.keys.length > 0);
}

/** Tests a cost model's `joinFloor`: no built-in join may cost less, or the search could miss the best plan. */
export function checkCostModel(costModel: CostModel, options: JoinCheckOptions = {}): CheckResult {
  const { seed, runs, schema } = validate(joinCheckFormat, options, "options");
  const [choices, tables] = [randomChoices(seed), within("schema", () => tablesOf(schema))];
  const { name, joinFloor } = settingsFrom({ costModel }).costModel;
  let trials = 0;
  if (!joinFloor)
    return {
      passed: false,
      verdict: "inconclusive",
      seed,
      trials,
      report: `Cost model "${name}" has no joinFloor, so nothing was checked.`,
    };
  for (let run = 0; run < runs; run++) {
    const query = output(randomJoinTree(choices, randomJoinQuery(choices, tables, 2, 3)));
    const space = optimize(query, randomCatalog(choices, tables), { costModel, pruning: false }).memo.plans();
    for (const node of Array.from({ length: PLANS_DRAWN }, (_, draw) => space.sample(draw)).flatMap((plan) => nodesOf(plan))) {
      if (!isPhysicalJoin(node)) continue;
      trials++;
      const [cost, floor] = [costModel.cost(node, sizesOf(node)), promisedFor(node, joinFloor)];
      if (!isBelow(cost, floor)) continue;
      const report = `The joinFloor of "${name}" is too high (seed ${seed}). It is ${rounded(floor)} for this join, whose own cost is ${rounded(cost)}:\n${formatPlan(node)}`;
      return { passed: false, verdict: "refuted", seed, trials, report };
    }
  }
  const summary = `The joinFloor of "${name}" holds for ${trials} joins (seed ${seed}).`;
  return trials < ENOUGH_JOINS
    ? { passed: true, verdict: "inconclusive", seed, trials, report: `${summary} So few are inconclusive; raise \`runs\`.` }
    : { passed: true, verdict: "supported", seed, trials, report: `${summary} ${NOT_A_PROOF}` };
}
