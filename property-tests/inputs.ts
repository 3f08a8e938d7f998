// What the checks have in common in reading their options.
import * as z from "zod";
import type { Query } from "../database/index.js";
import { locate } from "../support/index.js";

export const queryFormat = z.custom<Query>(
  (value) => typeof value === "string" || (typeof value === "object" && value !== null),
  "expected SQL text or a plan",
);

/** An error in the action names the option that it comes from. */
export function within<T>(option: string, action: () => T): T {
  try {
    return action();
  } catch (error) {
    throw locate(error, { file: option });
  }
}
