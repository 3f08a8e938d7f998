// V8 ends the process when its heap is full, so whatever grows with the input asks here first.
import { fail } from "../support/index.js";

const v8 = globalThis.process?.versions?.node ? await import("node:v8") : undefined;

/** The part of the heap's limit that is for new objects only. */
const YOUNG_BYTES = 48 * 2 ** 20;
const MAX_SHARE = 0.8;
const CALLS_BETWEEN_CHECKS = 8;
let calls = 0;

/** Call it for every few thousand rows. */
export function checkHeap(advice = "set memoryBytes, ask for fewer rows"): void {
  if (!v8 || calls++ % CALLS_BETWEEN_CHECKS !== 0) return;
  const limit = v8.getHeapStatistics().heap_size_limit - YOUNG_BYTES;
  const used = v8
    .getHeapSpaceStatistics()
    .reduce((bytes, space) => bytes + (space.space_name === "new_space" ? 0 : space.space_used_size), 0);
  if (used > MAX_SHARE * limit)
    fail(
      "outOfMemory",
      `the heap of ${Math.round(limit / 2 ** 20)} MB is nearly full; ${advice}, or raise NODE_OPTIONS=--max-old-space-size`,
    );
}
