// Peak memory is a property of a process, so each measurement runs in one of its own: this file, as a program.

import { execFileSync } from "node:child_process";
import type { OptimizerOptions } from "../../database/index.js";
import { packageFile } from "../../files/index.js";
import { textbookRules } from "../../rules/index.js";
import { generateJoin, type JoinShape } from "../generated-joins.js";
import { ownPeakMegabytes } from "./own-peak.js";

export const RULE_SETTINGS = { default: {}, graph: { joinSpace: "bushy" }, textbook: { rules: textbookRules } } satisfies Record<
  string,
  OptimizerOptions
>;

interface Case {
  readonly shape: JoinShape;
  readonly size: number;
  readonly rules: keyof typeof RULE_SETTINGS;
}

const THIS_FILE = packageFile("dist/benchmarks/measurements/peak-memory.js");

/** The peak resident size of a process that plans the join once. */
export function peakMegabytes(measured: Case): number {
  return Number(execFileSync(process.execPath, [THIS_FILE, JSON.stringify(measured)], { encoding: "utf8" }));
}

if (process.argv[1] === THIS_FILE) {
  const { shape, size, rules }: Case = JSON.parse(process.argv[2]);
  generateJoin(shape, size).plan(RULE_SETTINGS[rules]);
  console.log(ownPeakMegabytes());
}
