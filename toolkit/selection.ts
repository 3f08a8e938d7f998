import type { Rule } from "../memo/index.js";
import { didYouMean, fail } from "../support/index.js";

/** The rules that have this name or family. It is an error if there are none. */
export function rulesNamed(rules: readonly Rule[], name: string): Rule[] {
  const found = rules.filter((rule) => rule.name === name || rule.family === name);
  const known = rules.flatMap((rule) => [rule.name, rule.family ?? rule.name]);
  return found.length > 0
    ? found
    : fail("invalidParameterValue", `there is no rule or family "${name}"${didYouMean(name, known)}`);
}

/** The rules without those that have one of the given names or families. Of a family, the required rules stay. */
export function withoutRules(rules: readonly Rule[], ...names: string[]): Rule[] {
  const unwanted = names.flatMap((name) => {
    const optional = rulesNamed(rules, name).filter((rule) => !rule.required);
    return optional.length > 0
      ? optional
      : fail("invalidParameterValue", `"${name}" is required: without it, some queries have no plan`);
  });
  return rules.filter((rule) => !unwanted.includes(rule));
}

/** The rules with those of the given names or families moved to the front, in that order. */
export function withRulesFirst(rules: readonly Rule[], ...names: string[]): Rule[] {
  return [...new Set([...names.flatMap((name) => rulesNamed(rules, name)), ...rules])];
}
