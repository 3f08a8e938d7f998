// What `cascades calibrate` writes, format 2.
import * as z from "zod";
import { validate } from "../support/index.js";
import { type CostConstants, DEFAULT_CONSTANTS, TERMS } from "./constants.js";
import type { CostModel } from "./cost-model.js";
import { costModelWith } from "./default-cost-model.js";

const format = z.object({
  version: z.literal([1, 2], "this release reads versions 1 and 2"),
  constants: z.partialRecord(z.enum(TERMS), z.number().min(0)),
  /** What a cost of 1 took where the constants were fitted. */
  nanosecondsPerUnit: z.number().positive().optional(),
});

export type CalibrationFile = z.infer<typeof format>;

/** In version 1, `merge` was what a row of a merge join cost over and above a row of a hash join. */
function constantsIn({ version, constants }: CalibrationFile): CostConstants {
  const all = { ...DEFAULT_CONSTANTS, ...constants };
  return version === 1 && constants.merge !== undefined ? { ...all, merge: all.merge + (all.probe + all.insert) / 2 } : all;
}

/** The default cost model with the constants of a parsed file from `cascades calibrate`. Missing ones keep their defaults. */
export function calibratedCostModel(json: unknown): CostModel {
  return costModelWith(constantsIn(validate(format, json, "calibration")), "calibrated");
}
