// A query's tables, and the predicates between them.
import { forceCollide, forceLink, forceManyBody, forceSimulation, forceX, forceY, type SimulationNodeDatum } from "d3-force";
import { columnsOf, definedColumnsOf, formatScalar, isJoinLike, type Logical, scalarsOf, usedColumns } from "../algebra/index.js";
import { html, type Markup } from "../benchmarks/drawing/index.js";
import { getOrAdd, nodesOf } from "../support/index.js";

interface Table extends SimulationNodeDatum {
  readonly alias: string;
}

interface Edge {
  readonly source: Table;
  readonly target: Table;
  readonly labels: string[];
  isInner: boolean;
}

const TICKS = 300;
const widthOf = ({ alias }: Table): number => 20 + 7 * alias.length;

function graphOf(query: Logical): { tables: Table[]; edges: Edge[] } {
  const tables: Table[] = [];
  const owners = new Map<number, Table | undefined>();
  const edges = new Map<string, Edge>();
  for (const node of nodesOf(query).reverse()) {
    // A computed column counts as one of the first table that goes into it.
    const source = [...usedColumns(node)].map((id) => owners.get(id)).find(Boolean);
    const owner =
      node.op === "scan" || node.op === "with-scan"
        ? tables[tables.push({ alias: node.op === "scan" ? node.alias : node.name }) - 1]
        : source;
    for (const { id } of definedColumnsOf(node)) owners.set(id, owner);
    if (!isJoinLike(node)) continue;
    for (const predicate of scalarsOf(node)) {
      const [first, ...others] = tables.filter((table) => [...columnsOf(predicate)].some((id) => owners.get(id) === table));
      for (const other of others) {
        const edge = getOrAdd(
          edges,
          `${tables.indexOf(first)} ${tables.indexOf(other)}`,
          (): Edge => ({ source: first, target: other, labels: [], isInner: true }),
        );
        edge.labels.push(`${node.kind} join on ${formatScalar(predicate)}`);
        edge.isInner &&= node.kind === "inner";
      }
    }
  }
  return { tables, edges: [...edges.values()] };
}

/** Joins other than inner ones are dashed. */
export function drawJoinGraph(query: Logical): Markup {
  const { tables, edges } = graphOf(query);
  if (tables.length === 0) return html`<p>The query reads no table.</p>`;
  forceSimulation(tables)
    .force("edges", forceLink<Table, Edge>(edges).distance(120))
    .force("apart", forceManyBody().strength(-900))
    .force(
      "boxes",
      forceCollide<Table>((table) => widthOf(table) / 2 + 4),
    )
    .force("x", forceX().strength(0.04))
    .force("y", forceY().strength(0.14))
    .stop()
    .tick(TICKS);
  const at = ({ x = 0, y = 0 }: Table): [number, number] => [Math.round(x), Math.round(y)];
  const [xs, ys] = [
    tables.flatMap((table) => [-1, 1].map((side) => at(table)[0] + side * (widthOf(table) / 2 + 4))),
    tables.map((table) => at(table)[1]),
  ];
  const [left, top] = [Math.min(...xs), Math.min(...ys) - 16];
  const [width, height] = [Math.max(...xs) - left, Math.max(...ys) + 16 - top];
  const line = ({ source, target, labels, isInner }: Edge): Markup =>
    html`<path d="M${at(source).join(" ")}L${at(target).join(" ")}" stroke-width="3" stroke-dasharray="${isInner ? "none" : "6 4"}">
      <title>${labels.join("\n")}</title></path>`;
  const box = (table: Table): Markup =>
    html`<g transform="translate(${at(table).join(" ")})">
      <rect x="${-widthOf(table) / 2}" y="-12" width="${widthOf(table)}" height="24" rx="12"/>
      <text y="4" class="operator">${table.alias}</text></g>`;
  return html`<svg class="drawing" role="group" aria-label="The join graph" viewBox="${left} ${top} ${width} ${height}" style="max-width:${width}px">
    ${edges.map(line)}${tables.map(box)}</svg>
    <ul class="code">${[...new Set(edges.flatMap(({ labels }) => labels))].map((label) => html`<li>${label}</li>`)}</ul>`;
}
