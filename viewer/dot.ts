import type { DrawnNode } from "../benchmarks/drawing/index.js";
import { formatNumber } from "../database/index.js";
import { nodesOf } from "../support/index.js";

const quoted = (text: string): string =>
  `"${text
    .replace(/["\\]/g, "\\$&")
    .replaceAll("&", "&amp;")
    .replace(/\r?\n|\r/g, "\\n")}"`;

function captionOf({ label, rows, trueRows, cost }: DrawnNode): string {
  const actual = trueRows === undefined ? "" : ` actual=${formatNumber(trueRows)}`;
  return `${label}\nrows=${formatNumber(rows)}${actual} cost=${formatNumber(cost)}`;
}

/** For Graphviz. */
export function formatDot(plan: DrawnNode): string {
  const numbers = new Map(nodesOf(plan).map((node, at) => [node, at]));
  const lines = [...numbers].flatMap(([node, at]) => [
    `  n${at} [label=${quoted(captionOf(node))}];`,
    ...node.inputs.map(
      (input) => `  n${at} -> n${numbers.get(input)} [penwidth=${(1 + Math.log10(1 + input.rows)).toFixed(1)}];`,
    ),
  ]);
  return ["digraph plan {", "  ordering=out; node [shape=box]; edge [dir=back];", ...lines, "}"].join("\n");
}
