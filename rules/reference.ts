import type { Rule } from "../toolkit/index.js";
import { PROOF_BOUNDS, PROVED_RULES } from "./proofs.js";

const INTRODUCTION = `# Rules

Generated from the rules themselves by \`npm run docs\`.

Each heading is a family. \`withoutRules(defaultRules, name)\` and \`--without name\` take a rule's name or a family's.
The rows stay right with any rule off, except a required one. R, S and T are inputs; r.x is a column of R.
The family \`textbook-join-order\` is in \`textbookRules\`, in place of \`join-order\`.

A test [proves](proofs.md) the rules marked "bounded" on up to ${PROOF_BOUNDS.instances} plans that each fires on, for all databases of up to ${PROOF_BOUNDS.rowsPerTable} rows a table.
Those and all the others are also [checked](checking.md) on random plans and databases.`;

/** docs/rules.md. */
export function ruleReference(rules: readonly Rule[]): string {
  const row = ({ name, phase, required, identity, condition }: Rule): string =>
    `| ${name} | ${phase}${required ? ", required" : ""} | \`${identity}\` | ${condition} | ${PROVED_RULES.includes(name) ? "bounded" : ""} |`;
  const section = (family: string | undefined): string =>
    [
      `## ${family}\n`,
      "| Rule | Phase | Identity | Condition | Proof |",
      "| --- | --- | --- | --- | --- |",
      ...rules.filter((rule) => rule.family === family).map(row),
    ].join("\n");
  return `${[INTRODUCTION, ...[...new Set(rules.map((rule) => rule.family))].map(section)].join("\n\n")}\n`;
}
