import type { Rule } from "../toolkit/index.js";

const INTRODUCTION = `# Rules

Generated from the rules themselves by \`npm run docs\`.

Each heading is a family. \`withoutRules(defaultRules, name)\` and \`--without name\` take a rule's name or a family's.
The rows stay right with any rule off, except a required one. R, S and T are inputs; r.x is a column of R.
The family \`textbook-join-order\` is in \`textbookRules\`, in place of \`join-order\`.`;

/** docs/rules.md. */
export function ruleReference(rules: readonly Rule[]): string {
  const row = ({ name, phase, required, identity, condition }: Rule): string =>
    `| ${name} | ${phase}${required ? ", required" : ""} | \`${identity}\` | ${condition} |`;
  const section = (family: string | undefined): string =>
    [
      `## ${family}\n`,
      "| Rule | Phase | Identity | Condition |",
      "| --- | --- | --- | --- |",
      ...rules.filter((rule) => rule.family === family).map(row),
    ].join("\n");
  return `${[INTRODUCTION, ...[...new Set(rules.map((rule) => rule.family))].map(section)].join("\n\n")}\n`;
}
