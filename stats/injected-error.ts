import * as z from "zod";
import { aliasesOf, bitsOf } from "../algebra/index.js";
import { seededRandom, validate } from "../support/index.js";
import type { Estimator } from "./estimator.js";

const format = z.strictObject({ factor: z.number().min(1), seed: z.int().default(1) });

/**
 * Multiplies the estimate of each filter, join and aggregate by a log-normal error. About two thirds are off by less
 * than `factor`, either way. The error depends on the seed and the tables involved, and not on their order.
 */
export function withInjectedError(estimator: Estimator, options: { readonly factor: number; readonly seed?: number }): Estimator {
  const { factor, seed } = validate(format, options, "options");
  return {
    name: `${estimator.name} with errors of ${factor}`,
    usesSynopses: estimator.usesSynopses,
    rows(plan, context) {
      const rows = estimator.rows?.(plan, context);
      if (plan.op !== "filter" && plan.op !== "join" && plan.op !== "aggregate") return rows;
      const random = seededRandom(bitsOf(JSON.stringify([seed, plan.op, aliasesOf(plan).toSorted()])));
      const normal = Math.sqrt(-2 * Math.log(1 - random())) * Math.cos(2 * Math.PI * random());
      return (rows ?? context.usual()) * factor ** normal;
    },
  };
}
