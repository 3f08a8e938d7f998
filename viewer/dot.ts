import { nodesOf } from "../algebra/index.js";
import type { DrawnNode } from "../benchmarks/drawing/index.js";
import { formatNumber } from "../database/index.js";

const quoted = (text: string): string =>
  `"${text
    .replace(/["\\]/g, "\\$&")
    .replaceAll("&", "&amp;")
    .replace(/\r?\n|\r/g, "\\n")}"`;

/** For Graphviz. */
export function formatDot(plan: DrawnNode): string {
  const numbers = new Map(nodesOf(plan).map((node, at) => [node, at]));
  const lines = [...numbers].flatMap(([{ label, rows, trueRows, cost, inputs }, at]) => [
    `  n${at} [label=${quoted(`${label}\nrows=${formatNumber(rows)}${trueRows === undefined ? "" : ` actual=${formatNumber(trueRows)}`} cost=${formatNumber(cost)}`)}];`,
    ...inputs.map((input) => `  n${at} -> n${numbers.get(input)} [penwidth=${(1 + Math.log10(1 + input.rows)).toFixed(1)}];`),
  ]);
  return ["digraph plan {", "  ordering=out; node [shape=box]; edge [dir=back];", ...lines, "}"].join("\n");
}
