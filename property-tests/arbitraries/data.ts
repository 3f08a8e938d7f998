import type fc from "fast-check";
import type { TypeName } from "../../algebra/index.js";
import { type Datum, isNotNull, type Logical, notDistinctData, type TableSchema, uniqueKeysOf } from "../../algebra/index.js";
import { getOrAdd, memoized } from "../../support/index.js";
import { Dataset, type TableRows } from "../dataset.js";
import { type Choices, fromChoices } from "./choices.js";
import { rowCountsAskedFor } from "./row-counts.js";
import { type ValuePool, valuePools } from "./value-pools.js";

/** What `arbitraryData` generates. */
export interface DataOptions {
  /** Their constants and comparisons steer the values. */
  readonly plans?: readonly Logical[];
  /** In each table. By default 4, or up to 12 if the plans' limits and counts ask for more. */
  readonly maxRows?: number;
}

function rowsToFill(plans: readonly Logical[]): number {
  return Math.min(
    12,
    Math.max(
      4,
      ...rowCountsAskedFor(plans)
        .filter((count) => count < 12)
        .map((count) => count + 3),
    ),
  );
}

const LIMITS: Partial<Record<TypeName, number>> = { smallint: 2 ** 15 - 1, integer: 2 ** 31 - 1, bigint: 2 ** 63 };

/** Any arithmetic on such a value overflows. The checks allow for that, but a property of the caller's would fail. */
function isAtLimit(value: Datum, type: TypeName): boolean {
  return (typeof value === "number" || typeof value === "bigint") && Math.abs(Number(value)) >= (LIMITS[type] ?? Infinity);
}

/** Small databases that meet the tables' constraints, and are rich in NULLs, duplicates and empty tables. */
export function arbitraryData(
  tables: readonly TableSchema[],
  { plans = [], maxRows = rowsToFill(plans) }: DataOptions = {},
): fc.Arbitrary<Dataset> {
  const pools = valuePools(tables, plans).map((columns, index) =>
    columns.map((pool, at) => ({
      ...pool,
      rare: pool.rare.filter((value) => !isAtLimit(value, tables[index].columns[at].type)),
    })),
  );
  const choicesNeeded = 10 + pools.flat().length * (1 + 8 * maxRows) + tables.length * 3 * maxRows;
  return fromChoices((choices) => {
    const maker = new DataMaker(choices, tables, pools, choices.pick([3, 4, 3 * maxRows]));
    return maker.fill(tables.map(() => (choices.oneIn(8) ? 0 : 1 + choices.below(maxRows))));
  }, choicesNeeded);
}

const positionsIn = ({ columns }: TableSchema, names: readonly string[]): number[] =>
  names.map((name) => columns.findIndex((column) => column.name === name));
const keyPositionsOf = memoized((table: TableSchema) => uniqueKeysOf(table).map((names) => positionsIn(table, names)));

/** A place in the pools of some kin. */
interface Favourite {
  readonly list: Exclude<keyof ValuePool, "kin">;
  readonly index: number;
}

/** Makes the rows of one database. */
export class DataMaker {
  /** Each database uses just a few of the values, so that rows often match. */
  private readonly favourites = new Map<number, Favourite[]>();
  private readonly oddsOfNull: number;
  private readonly oddsOfRare: number;

  constructor(
    private readonly choices: Choices,
    private readonly tables: readonly TableSchema[],
    private readonly pools: readonly (readonly ValuePool[])[],
    private readonly mostFavourites: number,
  ) {
    this.oddsOfNull = choices.pick([12, 5, 3, 40]);
    this.oddsOfRare = choices.pick([60, 60, 8, 2, 1]);
  }

  /** A table may get fewer rows than `counts` asks for, if its constraints leave too little room. */
  fill(counts: readonly number[]): Dataset {
    const rows = this.tables.map((): (readonly Datum[])[] => []);
    for (const [index, count] of counts.entries()) {
      // Many rows are wanted for a large group as often as for many groups.
      const isAlike = count > 4 && this.choices.oneIn(2);
      for (let attempt = 0; attempt < count; attempt++) {
        const row = this.newRow(rows, index, isAlike ? rows[index][0] : undefined, count > 4);
        if (row) rows[index].push(row);
      }
    }
    return new Dataset(this.tables, rows);
  }

  /** A row that the table has room for, made afresh or after a model. With `insists`, a key that is taken is changed. */
  newRow(rows: readonly TableRows[], index: number, model: readonly Datum[] | undefined, insists: boolean): Datum[] | undefined {
    const table = this.tables[index];
    const row = table.columns.map((_, at) => (model && !this.choices.oneIn(6) ? model[at] : this.cell(index, at)));
    if (!model) this.pointAtParents(rows, index, row);
    const isTaken = (key: number[]): boolean =>
      key.every((at) => row[at] !== null) && rows[index].some((other) => key.every((at) => notDistinctData(other[at], row[at])));
    for (const key of insists ? keyPositionsOf(table).filter(isTaken) : []) {
      const at = this.choices.pick(key);
      const { likely, rare } = this.pools[index][at];
      const serial = typeof row[at] === "number" && table.columns[at].type !== "time" ? [rows[index].length + 4] : [];
      for (const value of [this.choices.pick(likely), ...serial, ...likely, ...rare]) {
        row[at] = value ?? row[at];
        if (!isTaken(key)) break;
      }
    }
    if (
      keyPositionsOf(table).some(isTaken) ||
      row.some((value, at) => value === null && isNotNull(table, table.columns[at].name))
    )
      return undefined;

    const alone = (): Dataset => new Dataset([{ ...table, foreignKeys: [] }], [[row]]);
    return this.hasParents(rows, index, row) && (!table.checks?.length || alone().meetsConstraints()) ? row : undefined;
  }

  cell(index: number, at: number): Datum {
    const table = this.tables[index];
    return !isNotNull(table, table.columns[at].name) && this.choices.oneIn(this.oddsOfNull)
      ? null
      : this.value(this.pools[index][at]);
  }

  private hasParents(rows: readonly TableRows[], index: number, row: readonly Datum[]): boolean {
    return this.referencesOf(index).every(({ target, own, referenced }) => {
      const isParent = (other: readonly Datum[]): boolean =>
        own.every((at, part) => notDistinctData(row[at], other[referenced[part]]));
      return own.some((at) => row[at] === null) || rows[target].some(isParent) || (target === index && isParent(row));
    });
  }

  /** A table's foreign keys, by positions. */
  private referencesOf(index: number): { target: number; own: number[]; referenced: number[] }[] {
    const { tables } = this;
    return (tables[index].foreignKeys ?? []).map((key) => {
      const target = tables.findIndex(({ name }) => name === key.table);
      return {
        target,
        own: positionsIn(tables[index], key.columns),
        referenced: positionsIn(tables[target], key.referencedColumns),
      };
    });
  }

  private pointAtParents(rows: readonly TableRows[], index: number, row: Datum[]): void {
    for (const { target, own, referenced } of this.referencesOf(index)) {
      const parent = rows[target][this.choices.below(Math.max(1, rows[target].length))];

      // A key that is partly NULL need not match any row.
      if (own.some((at) => row[at] === null)) continue;
      for (const [part, at] of own.entries())
        row[at] = parent?.[referenced[part]] ?? (target === index ? row[referenced[part]] : null);
    }
  }

  private value(pool: ValuePool): Datum {
    const { list, index } = this.choices.pick(getOrAdd(this.favourites, pool.kin, () => this.newFavourites(pool)));
    return pool[list][index % pool[list].length] ?? pool.likely[index % 2] ?? null;
  }

  private newFavourites({ near }: ValuePool): Favourite[] {
    const { choices } = this;
    const favourites = choices.several(2, this.mostFavourites, (): Favourite => {
      const list = !choices.oneIn(this.oddsOfRare) ? "likely" : near.length > 0 && choices.oneIn(2) ? "near" : "rare";
      return { list, index: choices.below(55_440) };
    });
    // Values that are easily confused stand side by side in the lists, as 1.0 and 1.00 do.
    const [first] = favourites;
    return first.list === "rare" && choices.oneIn(2) ? favourites.with(1, { ...first, index: first.index + 1 }) : favourites;
  }
}
