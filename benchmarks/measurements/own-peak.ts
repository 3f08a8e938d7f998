import { existsSync, readFileSync } from "node:fs";

/** The peak resident size of this process. */
export function ownPeakMegabytes(): number {
  // After a fork, maxRSS starts from the parent's size. Linux has the process's own figure as well.
  const own = existsSync("/proc/self/status") ? /VmHWM:\s*(\d+)/.exec(readFileSync("/proc/self/status", "utf8"))?.[1] : undefined;
  return Number(own ?? process.resourceUsage().maxRSS) / 1024;
}
