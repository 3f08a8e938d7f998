import * as z from "zod";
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

/** `z.record` would drop the key `__proto__`, which is a name like any other here. */
export function byName<T>(value: z.ZodType<T>): z.ZodType<Record<string, T>> {
  const isRecord = (input: unknown): input is object => typeof input === "object" && input !== null && !Array.isArray(input);
  return z
    .preprocess(
      (input) => (isRecord(input) ? new Map(Object.entries(input)) : input),
      z.map(z.string(), value, "expected an object"),
    )
    .transform((map) => Object.fromEntries(map));
}

export function callback<T>(): z.ZodType<T> {
  return z.custom<T>((value) => typeof value === "function", "expected a function");
}
