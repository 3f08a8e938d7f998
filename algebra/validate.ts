import type { z } from "zod";
import { fail } from "./errors.js";

/** Checks something that came from outside, and says which part of it is wrong. */
export function validate<T>(schema: z.ZodType<T>, input: unknown, what: string): T {
  const result = schema.safeParse(input);
  if (result.success) return result.data;
  const faults = result.error.issues
    .slice(0, 3)
    .map(({ path, message }) => (path.length > 0 ? `${path.join(".")}: ${message}` : message));
  return fail("invalidParameterValue", `invalid ${what}: ${faults.join("; ")}`);
}
