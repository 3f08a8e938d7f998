// Random filtered joins over a workload's tables, along the equalities that its own queries and foreign keys have.
import { equatedColumns, formatLiteral, scalarsOf } from "../../algebra/index.js";
import { quoteIdentifier } from "../../sql/index.js";
import { nodesOf, seededRandom, uniqueBy } from "../../support/index.js";
import type { Workload } from "../workload.js";

interface End {
  readonly table: string;
  readonly column: string;
}

const TABLES = { least: 2, most: 6 };
const OPERATORS = ["<=", ">=", "<=", ">=", "="];

function edgesOf({ database, queries }: Workload): End[][] {
  const declared = database.tables.flatMap(({ name, foreignKeys = [] }) =>
    foreignKeys
      .filter(({ columns }) => columns.length === 1)
      .map(({ table, columns, referencedColumns }) => [
        { table: name, column: columns[0] },
        { table, column: referencedColumns[0] },
      ]),
  );
  const used = queries.flatMap(({ sql }) => {
    const nodes = nodesOf(database.bind(sql));
    const ends = new Map(
      nodes.flatMap((node) =>
        node.op === "scan" ? node.columns.map(({ id, name }) => [id, { table: node.table.name, column: name }] as const) : [],
      ),
    );
    const pairs = nodes
      .flatMap(scalarsOf)
      .map((predicate) => equatedColumns(predicate)?.flatMap(({ id }) => ends.get(id) ?? []) ?? []);
    return pairs.filter((pair) => pair.length === 2);
  });
  return uniqueBy(
    [...declared, ...used].flatMap((edge) => [edge, edge.toReversed()]),
    (edge) => JSON.stringify(edge),
  );
}

/** An endless supply, as the text that follows `SELECT ... `. Each table has up to two filters, with values from its rows. */
export function* randomJoins(workload: Workload, seed: number): Generator<string> {
  const { database } = workload;
  const random = seededRandom(seed);
  const below = (bound: number): number => Math.floor(random() * bound);
  const pick = <T>(options: readonly T[]): T => options[below(options.length)];
  const edges = edgesOf(workload);
  const name = ({ table, column }: End): string => `${quoteIdentifier(table)}.${quoteIdentifier(column)}`;

  const filtersOn = (table: string): string[] => {
    const { columns, primaryKey = [] } = database.table(table);
    const others = columns.filter(
      (column) => !primaryKey.includes(column.name) && !edges.some(([end]) => end.table === table && end.column === column.name),
    );
    return Array.from({ length: others.length > 0 ? below(3) : 0 }, () => pick(others)).flatMap(({ name: column, type }) => {
      const value = pick(database.data(table).column(column)) ?? null;
      const operator = type === "text" ? "=" : pick(type === "timestamp" ? OPERATORS.slice(0, -1) : OPERATORS);
      return value === null ? [] : [`${name({ table, column })} ${operator} ${formatLiteral(value, type)}`];
    });
  };

  while (edges.length > 0) {
    const [tables, links] = [[pick(edges)[0].table], [] as string[]];
    for (const size = TABLES.least + below(TABLES.most - TABLES.least + 1); tables.length < size; ) {
      const edge = pick(edges.filter(([from, to]) => tables.includes(from.table) && !tables.includes(to.table)));
      if (!edge) break;
      tables.push(edge[1].table);
      links.push(edge.map(name).join(" = "));
    }
    yield `FROM ${tables.map(quoteIdentifier).join(", ")} WHERE ${[...links, ...tables.flatMap(filtersOn)].join(" AND ") || "true"}`;
  }
}
