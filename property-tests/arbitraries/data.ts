import type fc from "fast-check";
import { type Datum, isNotNull, type Logical, nodesWithSubqueries, type TableSchema } from "../../algebra/index.js";
import { getOrAdd } from "../../support/index.js";
import { Dataset } from "../dataset.js";
import { type Choices, fromChoices } from "./choices.js";
import { type ValuePool, valuePools } from "./value-pools.js";

/** What `arbitraryData` generates. */
export interface DataOptions {
  /** Their constants and comparisons steer the values. */
  readonly plans?: readonly Logical[];
  /** In each table. By default 4, or what it takes to run into the plans' limits. */
  readonly maxRows?: number;
}

const MOST_ROWS = 12;

function rowsToFillLimits(plans: readonly Logical[]): number {
  const reaches = plans
    .flatMap(nodesWithSubqueries)
    .map((node) => (node.op === "limit" ? node.offset + (node.count ?? 0) + 3 : 0));
  return Math.min(MOST_ROWS, Math.max(4, ...reaches));
}

/** Small databases that meet the tables' constraints, and are rich in NULLs, duplicates and empty tables. */
export function arbitraryData(
  tables: readonly TableSchema[],
  { plans = [], maxRows = rowsToFillLimits(plans) }: DataOptions = {},
): fc.Arbitrary<Dataset> {
  const pools = valuePools(tables, plans);
  const choicesNeeded = 10 + pools.flat().length * (1 + 8 * maxRows) + tables.length * 3 * maxRows;
  return fromChoices((choices) => new DataMaker(choices, pools, maxRows).fill(tables), choicesNeeded);
}

class DataMaker {
  /** Each database uses just a few of the values, so that rows often match. */
  private readonly favourites = new Map<number, { list: "likely" | "rare"; index: number }[]>();
  private readonly mostFavourites: number;
  private readonly oddsOfNull: number;
  private readonly oddsOfRare: number;

  constructor(
    private readonly choices: Choices,
    private readonly pools: readonly (readonly ValuePool[])[],
    private readonly maxRows: number,
  ) {
    this.mostFavourites = choices.pick([3, 4, 3 * maxRows]);
    this.oddsOfNull = choices.pick([12, 5, 3]);
    this.oddsOfRare = choices.pick([60, 60, 8, 1]);
  }

  fill(tables: readonly TableSchema[]): Dataset {
    let dataset = new Dataset(
      tables,
      tables.map(() => []),
    );
    for (const [index, table] of tables.entries()) {
      const count = this.choices.oneIn(8) ? 0 : 1 + this.choices.below(this.maxRows);
      for (let attempt = 0; attempt < count; attempt++) {
        const larger = dataset.with(index, [...dataset.rows[index], this.row(dataset, index)]);
        if (larger.meetsConstraints([table])) dataset = larger;
      }
    }
    return dataset;
  }

  private row(dataset: Dataset, index: number): Datum[] {
    const table = dataset.tables[index];
    const row = table.columns.map(({ name }, at) =>
      !isNotNull(table, name) && this.choices.oneIn(this.oddsOfNull) ? null : this.value(this.pools[index][at]),
    );
    for (const { columns, table: target, referencedColumns } of table.foreignKeys ?? []) {
      const parents = dataset.data(target);
      const parent = this.choices.below(Math.max(1, parents.length));
      for (const [part, name] of columns.entries()) {
        const at = table.columns.findIndex((column) => column.name === name);
        if (row[at] !== null)
          row[at] = parents.column(referencedColumns[part])[parent] ?? (target === table.name ? row[at] : null);
      }
    }
    return row;
  }

  private value(pool: ValuePool): Datum {
    const { choices } = this;
    const favourites = getOrAdd(this.favourites, pool.kin, () =>
      choices.several(2, this.mostFavourites, () => ({
        list: choices.oneIn(this.oddsOfRare) ? ("rare" as const) : ("likely" as const),
        index: choices.below(2520),
      })),
    );
    const { list, index } = choices.pick(favourites);
    return pool[list][index % pool[list].length] ?? pool.likely[index % 2];
  }
}
