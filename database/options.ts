import * as z from "zod";
import type { FunctionDefinition, Value } from "../algebra/index.js";
import { defaultCostModel } from "../cost/index.js";
import { checkRuleShape, JOIN_SPACES, type Rule, type Settings } from "../memo/index.js";
import { defaultEnforcers, defaultRules } from "../rules/index.js";
import { parseHints } from "../sql/index.js";
import { didYouMean, fail, validate } from "../support/index.js";
import { guarded } from "./frozen-matches.js";

export interface OptimizerOptions extends Partial<Omit<Settings, "hints">> {
  /** Such as `Leading(a b c) HashJoin(a b)`. They take the place of any in the query's comments. */
  readonly hints?: string;
  /** Values for `$1`, `$2` and so on. Without them the plan is a generic one, and `execute` takes them. */
  readonly parameters?: readonly Value[];
}

/** The default export of a file for `--plugin`. A single rule, or an array of rules, will also do. */
export interface Plugin extends Pick<OptimizerOptions, "costModel" | "estimator"> {
  /** They are added to the other rules. */
  readonly rules?: readonly Rule[];
  readonly functions?: readonly FunctionDefinition[];
}

const hasMethod = (value: unknown, name: string): boolean => typeof Object(value)[name] === "function";

const shape = {
  joinSpace: z.enum(JOIN_SPACES).default("auto"),
  crossProducts: z.boolean().default(false),
  rules: z.custom<readonly Rule[]>(Array.isArray, "expected an array of rules").optional(),
  enforcers: z.custom<Settings["enforcers"]>(Array.isArray).default(defaultEnforcers),
  costModel: z
    .custom<Settings["costModel"]>((value) => hasMethod(value, "cost"), "expected an object with a cost method")
    .optional(),
  estimator: z
    .custom<Settings["estimator"]>(
      (value) => hasMethod(value, "rows") || typeof Object(value).usesSynopses === "boolean",
      "expected an estimator",
    )
    .optional(),
  pruning: z.boolean().default(true),
  budget: z.strictObject({ work: z.number().min(0).optional(), milliseconds: z.number().min(0).optional() }).optional(),
  randomPlan: z.int().optional(),
  trace: z.boolean().optional(),
  hints: z.string().transform(parseHints).optional(),
  parameters: z.array(z.custom<Value>()).optional(),
  memoryBytes: z.number().min(1).optional(),
  workers: z.int().min(1).max(1024).optional(),
  radix: z.boolean().optional(),
  radixBits: z.int().min(1).max(16).optional(),
  bloom: z.boolean().optional(),
  bloomBitsPerKey: z.int().min(1).max(64).optional(),
};
const format = z.object(shape);

/** Checks options and fills in the defaults. */
export function settingsFrom(options: OptimizerOptions = {}): Settings {
  const { rules = defaultRules, costModel = defaultCostModel, ...rest } = validate(format, options, "options");
  const stray = Object.keys(options).find((key) => !Object.hasOwn(shape, key));
  if (stray !== undefined) fail("invalidParameterValue", `there is no option "${stray}"${didYouMean(stray, Object.keys(shape))}`);
  if (rules === defaultRules) return { ...rest, rules, costModel };
  checkRules(rules);
  return { ...rest, rules: guarded(rules), costModel };
}

function checkRules(rules: readonly Rule[]): void {
  const names = new Set<string>();
  for (const rule of rules) {
    checkRuleShape(rule);
    if (names.has(rule.name)) fail("invalidParameterValue", `two rules are named "${rule.name}"`);
    names.add(rule.name);
  }
}
