// V8 ends the process when its heap is full, so whatever grows with the input asks here first.
import { fail, once } from "../support/index.js";

const [v8, vm, os] = globalThis.process?.versions?.node
  ? await Promise.all([import("node:v8"), import("node:vm"), import("node:os")])
  : [];

/** The part of the heap's limit that is for new objects only. */
const YOUNG_BYTES = 48 * 2 ** 20;
const MAX_SHARE = 0.8;
/** Lower, so that some work gets done between two collections. */
const MAX_SHARE_AFTER_COLLECTION = 0.77;
const CALLS_BETWEEN_CHECKS = 8;
const QUERY_ADVICE = "set memoryBytes, ask for fewer rows";
let calls = 0;

/** About what a value takes if it is an object or a short string. */
export const VALUE_BYTES = 64;
const BYTES_BETWEEN_CHECKS = 2 ** 20;
let claimed = 0;

const heapLimit = (): number => (v8 ? v8.getHeapStatistics().heap_size_limit - YOUNG_BYTES : Infinity);

function hasRoom(bytes: number, share = MAX_SHARE): boolean {
  const spaces = v8?.getHeapSpaceStatistics().filter(({ space_name }) => space_name !== "new_space") ?? [];
  return spaces.reduce((total, space) => total + space.space_used_size, bytes) <= share * heapLimit();
}

function refuse(advice: string): never {
  const size = Math.round(heapLimit() / 2 ** 20);
  return fail("outOfMemory", `the heap of ${size} MB is nearly full; ${advice}, or raise NODE_OPTIONS=--max-old-space-size`);
}

/** V8 hands out its collector only to a context that is made under this flag. */
const collector = once((): (() => void) | undefined => {
  if (globalThis.gc) return globalThis.gc;
  v8?.setFlagsFromString("--expose-gc");
  const collect = vm?.runInNewContext("globalThis.gc");
  v8?.setFlagsFromString("--no-expose-gc");
  return collect;
});

/** Call it for every few thousand rows. */
export function checkHeap(advice = QUERY_ADVICE): void {
  if (calls++ % CALLS_BETWEEN_CHECKS === 0 && !hasRoom(0)) refuse(advice);
}

/**
 * A query's typed arrays are outside the heap, but may grow by no more than it could hold. So a runaway query ends in an error, and
 * not by the system's hand. Call the result for every few thousand rows.
 */
export function watchTypedArrays(): () => void {
  let atStart: number | undefined;
  let checks = 0;
  const hasGrownBy = (share: number): boolean => {
    const bytes = v8?.getHeapStatistics().external_memory ?? 0;
    atStart ??= bytes;
    return bytes - atStart > share * heapLimit();
  };
  return () => {
    if (++checks % CALLS_BETWEEN_CHECKS !== 0 || !hasGrownBy(MAX_SHARE)) return;
    // What one collection finds unused is not freed for certain until the next.
    collector()?.();
    collector()?.();
    if (hasGrownBy(MAX_SHARE_AFTER_COLLECTION)) refuse(QUERY_ADVICE);
  };
}

/** For loading, where one step can take much. Call it before the step, with about the bytes that it needs. */
export function claimHeap(bytes: number): void {
  claimed += bytes;
  if (claimed < BYTES_BETWEEN_CHECKS) return;
  claimed = 0;
  if (hasRoom(bytes)) return;
  // Loading leaves much garbage, which counts as used until it is collected.
  collector()?.();
  if (!hasRoom(bytes, MAX_SHARE_AFTER_COLLECTION)) refuse("load less data");
}

/** Typed arrays are outside the heap, so only the machine's memory limits them. Call it before making large ones. */
export function claimMemory(bytes: number): void {
  if (!os || bytes < BYTES_BETWEEN_CHECKS) return;
  const limit = Math.min(os.totalmem(), process.constrainedMemory() || Infinity);
  if (process.memoryUsage.rss() + bytes > MAX_SHARE * limit)
    fail("outOfMemory", `the data does not fit the machine's memory of ${Math.round(limit / 2 ** 20)} MB; load less data`);
}
