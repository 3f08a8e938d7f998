// V8 ends the process when its heap is full, so whatever grows with the input asks here first.
import { fail } from "../support/index.js";

const v8 = globalThis.process?.versions?.node ? await import("node:v8") : undefined;

/** The part of the heap's limit that is for new objects only. */
const YOUNG_BYTES = 48 * 2 ** 20;
const MAX_SHARE = 0.8;
const CALLS_BETWEEN_CHECKS = 8;
let calls = 0;

/** About what a value takes if it is an object or a short string. */
export const VALUE_BYTES = 64;
const BYTES_BETWEEN_CHECKS = 2 ** 20;
let claimed = 0;

function requireRoom(bytes: number, advice: string): void {
  if (!v8) return;
  const limit = v8.getHeapStatistics().heap_size_limit - YOUNG_BYTES;
  const used = v8
    .getHeapSpaceStatistics()
    .reduce((total, space) => total + (space.space_name === "new_space" ? 0 : space.space_used_size), 0);
  if (used + bytes > MAX_SHARE * limit)
    fail(
      "outOfMemory",
      `the heap of ${Math.round(limit / 2 ** 20)} MB is nearly full; ${advice}, or raise NODE_OPTIONS=--max-old-space-size`,
    );
}

/** Call it for every few thousand rows. */
export function checkHeap(advice = "set memoryBytes, ask for fewer rows"): void {
  if (calls++ % CALLS_BETWEEN_CHECKS === 0) requireRoom(0, advice);
}

/** For loading, where one step can take much. Call it before the step, with about the bytes that it needs. */
export function claimHeap(bytes: number): void {
  claimed += bytes;
  if (claimed < BYTES_BETWEEN_CHECKS) return;
  claimed = 0;
  requireRoom(bytes, "load less data");
}
