import type { Report } from "./format.js";
import { answerLines } from "./summary.js";
import { fieldsInUse, provenanceOf, rowsOf, shown, summaryTables, titleOf } from "./tables.js";

function escaped(text: string): string {
  return text.replace(/[\\`*_[\]<>|&~#!$@]|(?<=\w):(?=\/\/)|(?<=www)\./g, "\\$&").replace(/\s+/g, " ");
}

function table(header: readonly string[], rows: readonly (readonly string[])[]): string {
  const line = (cells: readonly string[]): string => `| ${cells.map(escaped).join(" | ")} |`;
  return [line(header), line(header.map(() => "---")), ...rows.map(line)].join("\n");
}

export function markdownOf(report: Report): string {
  const fields = fieldsInUse(report);
  const rows = rowsOf(report).map(({ query, measurement }) =>
    fields.map((field) => shown(field, field.value(measurement, query))),
  );
  const parts = [
    `# ${escaped(titleOf(report))}`,
    answerLines(report)
      .map((line) => `- ${escaped(line)}`)
      .join("\n"),
    ...summaryTables(report).flatMap(({ title, note, header, rows: cells }) => [
      `## ${escaped(title)}`,
      escaped(note),
      table(header, cells),
    ]),
    "## Queries",
    table(
      fields.map(({ title }) => title),
      rows,
    ),
    "## Setup",
    provenanceOf(report)
      .map(([name, value]) => `- ${escaped(name)}: ${escaped(value)}`)
      .join("\n"),
  ];
  return `${parts.join("\n\n")}\n`;
}
