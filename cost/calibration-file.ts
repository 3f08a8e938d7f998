// What `cascades calibrate` writes, format 1.
import * as z from "zod";
import { validate } from "../algebra/index.js";
import { DEFAULT_CONSTANTS, TERMS } from "./constants.js";
import type { CostModel } from "./cost-model.js";
import { costModelWith } from "./default-cost-model.js";

const format = z.object({
  version: z.literal(1, "this release reads version 1"),
  constants: z.partialRecord(z.enum(TERMS), z.number().min(0)),
  /** What a cost of 1 took where the constants were fitted. */
  nanosecondsPerUnit: z.number().positive().optional(),
});

export type CalibrationFile = z.infer<typeof format>;

/** The default model with a file's constants. Those that it lacks keep their defaults. */
export function calibratedCostModel(json: unknown): CostModel {
  return costModelWith({ ...DEFAULT_CONSTANTS, ...validate(format, json, "calibration").constants }, "calibrated");
}
