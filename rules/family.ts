import type { Logical } from "../algebra/index.js";
import { defineRule, type RewriteRule } from "../memo/index.js";

/** `defineRule` for a family of rules that always help, and so run before the search. */
export function normalizingRules(
  family: string,
): <Match extends Logical>(rule: Omit<RewriteRule<Match>, "phase">) => RewriteRule {
  return (rule) => defineRule({ family, phase: "normalize", ...rule });
}
