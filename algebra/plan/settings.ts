// The settings of a user's operator are plain data. So one walk finds their columns and expressions, wherever they lie.
import type { Scalar } from "../scalar/scalar.js";

const isPlain = (value: unknown): value is Record<string, unknown> =>
  typeof value === "object" && value !== null && Object.getPrototypeOf(value) === Object.prototype;

const isScalar = (value: unknown): value is Scalar =>
  isPlain(value) && typeof value.kind === "string" && typeof value.type === "string" && Array.isArray(value.args);

/** A copy with each expression changed, and with `other` applied to all else that is neither a list nor a record. */
export function mapSettings(settings: unknown, change: (scalar: Scalar) => unknown, other = (value: unknown) => value): unknown {
  if (isScalar(settings)) return change(settings);
  if (Array.isArray(settings)) return settings.map((item) => mapSettings(item, change, other));
  if (!isPlain(settings)) return other(settings);
  return Object.fromEntries(Object.entries(settings).map(([key, value]) => [key, mapSettings(value, change, other)]));
}

export function scalarsIn(settings: unknown): Scalar[] {
  const scalars: Scalar[] = [];
  mapSettings(settings, (scalar) => scalars.push(scalar));
  return scalars;
}

/** Whether JSON can hold all that is not an expression. */
export function isPlainData(settings: unknown): boolean {
  const others: unknown[] = [];
  mapSettings(settings, String, (value) => others.push(value));
  return others.every((value) => typeof value === "string" || typeof value === "boolean" || Number.isFinite(value ?? 0));
}
