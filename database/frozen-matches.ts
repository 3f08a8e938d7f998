// A rule that edited its match in place would change the memo behind the search's back, so users' rules get theirs frozen.
import type { Logical } from "../algebra/index.js";
import type { Rule, RuleContext } from "../memo/index.js";
import { defaultRules, textbookRules } from "../rules/index.js";
import { getOrAdd } from "../support/index.js";

/** What these hold is no part of the match. */
const LINKS = new Set(["definition", "orders", "table"]);

const isThawed = (value: unknown): value is object => typeof value === "object" && value !== null && !Object.isFrozen(value);

function freezeAll(parts: object[]): void {
  for (const part of parts)
    for (const [key, value] of Object.entries(Object.freeze(part))) if (isThawed(value) && !LINKS.has(key)) parts.push(value);
}

/** What is frozen is so all the way down. */
function freeze(part: object): void {
  if (!Object.isFrozen(part)) freezeAll([part]);
}

function frozen(match: Logical): Logical {
  // A rule may be shown millions of joins, which are put together from the same few parts.
  if (match.op === "join" && !match.mark) {
    match.inputs.forEach(freeze);
    match.on.forEach(freeze);
    Object.freeze(match.inputs);
    Object.freeze(match.on);
    return Object.freeze(match);
  }
  freeze(match);
  return match;
}

/** Freezing takes time, and the built-in rules are spared it. Their checks show that they do not need it. */
const wrapped = new WeakMap<Rule, Rule>([...defaultRules, ...textbookRules].map((rule) => [rule, rule]));

export function withFrozenMatches<R extends Rule>(rule: R): R;
export function withFrozenMatches(rule: Rule): Rule {
  return rule.phase === "implement"
    ? { ...rule, implement: (match: Logical, context: RuleContext) => rule.implement(frozen(match), context) }
    : { ...rule, rewrite: (match: Logical, context: RuleContext) => rule.rewrite(frozen(match), context) };
}

export function guarded(rules: readonly Rule[]): Rule[] {
  return rules.map((rule) => getOrAdd(wrapped, rule, withFrozenMatches));
}
