// Chooses the databases that plans are compared on: new ones, and variants of those whose rows got furthest.
import { type Datum, type Logical, nodesWithSubqueries, type TableSchema } from "../../algebra/index.js";
import { getOrAdd, once } from "../../support/index.js";
import type { Choices } from "../arbitraries/choices.js";
import { DataMaker } from "../arbitraries/data.js";
import { rowCountsAskedFor } from "../arbitraries/row-counts.js";
import { type ValuePool, valuePools } from "../arbitraries/value-pools.js";
import type { Dataset } from "../dataset.js";
import { achievementsOf, probesOf } from "./probes.js";

/** How large the databases may get. */
export interface DataBounds {
  /** In one table, if the plans' limits and counts ask for so many. */
  readonly rows: number;
  /** For the product of the rows of a plan's scans, since the interpreter joins by nested loops. */
  readonly combinations: number;
}

export class DataSearch {
  private readonly pools: ValuePool[][];
  private readonly rowCounts: readonly number[];
  /** For each plan, the positions of the tables that it scans. */
  private readonly scans: readonly (readonly number[])[];
  private readonly probes = once(() => probesOf(this.plans));
  private readonly best = new Map<string, { seen: number; dataset: Dataset }>();

  constructor(
    private readonly choices: Choices,
    private readonly tables: readonly TableSchema[],
    private readonly plans: readonly Logical[],
    private readonly bounds: DataBounds,
  ) {
    this.pools = valuePools(tables, plans);
    this.rowCounts = rowCountsAskedFor(plans).filter((count) => count <= bounds.rows);
    this.scans = plans.map((plan) =>
      nodesWithSubqueries(plan).flatMap((node) =>
        node.op === "scan" ? [tables.findIndex(({ name }) => name === node.table.name)] : [],
      ),
    );
  }

  fresh(): Dataset {
    const { choices, tables, rowCounts } = this;
    const mayBeEmpty = tables.length < 3 || choices.oneIn(3);
    const most = choices.pick([4, 4, 4, 2, 6]);
    const counts = tables.map(() => (mayBeEmpty && choices.oneIn(8) ? 0 : 1 + choices.below(most)));
    const combinations = (): number =>
      Math.max(...this.scans.map((scans) => scans.reduce((product, at) => product * (counts[at] || 1), 1)));
    const large = tables.length > 0 && rowCounts.length > 0 && choices.oneIn(3) ? choices.below(tables.length) : -1;
    if (large >= 0) counts[large] = choices.pick(rowCounts) + choices.pick([1, 0, 2, 3]);
    // The other tables give way first, down to one row each.
    while (combinations() > this.bounds.combinations) {
      const others = counts.map((count, at) => (at === large ? 0 : count));
      const at = Math.max(...others) > 1 ? others.indexOf(Math.max(...others)) : large;
      counts[at]--;
    }
    return new DataMaker(choices, tables, this.pools, choices.pick([3, 4, 2, 12])).fill(counts);
  }

  /** A variant of a database that did what few others have. It is slower than `fresh`, since it runs parts of the plans. */
  steered(): Dataset {
    const { choices } = this;
    const entries = [...this.best.values()];
    const rivals = entries.length === 0 || choices.oneIn(8) ? [] : choices.several(2, 6, () => choices.pick(entries));
    const parent = rivals.toSorted((a, b) => a.seen - b.seen).at(0)?.dataset;
    const dataset =
      parent && this.tables.length > 0
        ? choices.several(1, 3, () => 0).reduce((last) => this.changed(last), parent)
        : this.fresh();
    for (const achievement of achievementsOf(this.probes(), dataset)) {
      const entry = getOrAdd(this.best, achievement, () => ({ seen: 0, dataset }));
      entry.seen++;
      // Moving on among equals explores, and holding the size keeps the runs short.
      if (dataset.size <= entry.dataset.size + Number(dataset.size < 3 * this.tables.length)) entry.dataset = dataset;
    }
    return dataset;
  }

  /** With a row more or less, or with another value in one cell. */
  private changed(dataset: Dataset): Dataset {
    const { choices, tables, pools } = this;
    const maker = new DataMaker(choices, tables, pools, 12);
    const index = choices.below(tables.length);
    const rows = dataset.rows[index];
    const place = choices.below(Math.max(1, rows.length));
    if (rows.length === 0 || choices.oneIn(3)) {
      const row =
        rows.length < Math.max(4, ...this.rowCounts) + 2 &&
        maker.newRow(dataset.rows, index, choices.oneIn(3) ? undefined : rows[place], true);
      const combinations = Math.max(
        ...this.scans.map((scans) => scans.reduce((product, at) => product * (dataset.rows[at].length || 1), 1)),
      );
      return row && combinations < this.bounds.combinations ? dataset.with(index, [...rows, row]) : dataset;
    }
    const at = choices.below(Math.max(1, pools[index].length));
    const isRemoved = pools[index].length === 0 || choices.oneIn(6);
    const value = (): Datum => (choices.oneIn(2) ? choices.pick(this.valuesOfKin(dataset, index, at)) : maker.cell(index, at));
    const changed = dataset.with(index, isRemoved ? rows.toSpliced(place, 1) : rows.with(place, rows[place].with(at, value())));
    return changed.meetsConstraints() ? changed : dataset;
  }

  /** The values that the columns have now which this one is compared with, itself included. */
  private valuesOfKin({ rows }: Dataset, index: number, at: number): Datum[] {
    const { pools, tables } = this;
    const declared = (table: number, column: number): string => {
      const { type, length, precision, scale, padded } = tables[table].columns[column];
      return [type, length, precision, scale, padded].join();
    };
    return pools.flatMap((columns, table) =>
      columns.flatMap(({ kin }, column) =>
        kin === pools[index][at].kin && declared(table, column) === declared(index, at)
          ? rows[table].map((row) => row[column])
          : [],
      ),
    );
  }
}
