// Inner joins over tables with made-up statistics, for checking what does not depend on rows.
import {
  type Catalog,
  ColumnFactory,
  checkedComparison,
  columnsOf,
  filter,
  join,
  type Logical,
  outputColumns,
  type Scalar,
  scan,
  type TableSchema,
  type TableStatistics,
} from "../../algebra/index.js";
import { getOrAdd, partition } from "../../support/index.js";
import type { Choices } from "./choices.js";
import { ScalarMaker } from "./scalars.js";

/** Tables of very different sizes, with few or many distinct values. */
export function randomCatalog(choices: Choices, tables: readonly TableSchema[]): Catalog {
  const statistics = new Map(
    tables.map(({ name, columns }): [string, TableStatistics] => {
      const rows = choices.pick([1, 10, 1000, 1000, 100_000, 10_000_000]);
      const known = new Map(
        columns.map((column) => [column.name, { distinct: Math.ceil(rows / choices.pick([1, 1, 10, 1000])) }]),
      );
      return [name, { rows, column: (column) => known.get(column) }];
    }),
  );
  return { statistics: (name) => statistics.get(name), schemaOf: (name) => tables.find((table) => table.name === name) };
}

export interface JoinQuery {
  readonly relations: readonly Logical[];
  readonly predicates: readonly Scalar[];
}

export function randomJoinQuery(choices: Choices, tables: readonly TableSchema[], least: number, most: number): JoinQuery {
  const [factory, scalars] = [new ColumnFactory(), new ScalarMaker(choices)];
  const uses = new Map<TableSchema, { count: number }>();
  const scans = choices.several(least, most, () => {
    const table = choices.pick(tables);
    const earlier = getOrAdd(uses, table, () => ({ count: 0 })).count++;
    return scan(table, factory, earlier === 0 ? table.name : `${table.name}_${earlier + 1}`);
  });
  const predicates = scans.slice(1).map(({ columns }, at) => {
    const own = choices.pick(columns);
    return checkedComparison(own, choices.oneIn(8) ? "<" : "=", scalars.column(scans[choices.below(at + 1)].columns, own));
  });
  return {
    relations: scans.map((one) => (choices.oneIn(3) ? filter(one, [scalars.predicate(one.columns, 0)]) : one)),
    predicates,
  };
}

/** One of the query's join trees, with each predicate as low as it can go. */
export function randomJoinTree(choices: Choices, { relations, predicates }: JoinQuery): Logical {
  const trees = [...relations];
  let waiting = predicates;
  while (trees.length > 1) {
    const [left, right] = [0, 1].map(() => trees.splice(choices.below(trees.length), 1)[0]);
    const visible = outputColumns(join("inner", left, right, []));
    const [on, rest] = partition(waiting, (predicate) => columnsOf(predicate).isSubsetOf(visible));
    trees.push(join("inner", left, right, on));
    waiting = rest;
  }
  return trees[0];
}
