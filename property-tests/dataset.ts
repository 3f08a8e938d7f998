// The rows of a small database.
import type { Datum, TableSchema } from "../algebra/index.js";
import { insertSql } from "../sql/index.js";
import { ColumnTable, checkForeignKey, checkRows } from "../storage/index.js";
import { fail, getOrAdd, sum, unlessItFails } from "../support/index.js";

/** The rows of one table, each with its values in the order of the table's columns. */
export type TableRows = readonly (readonly Datum[])[];

const MOST_ROWS_FOR_PAIRS = 24;

function toColumns({ columns }: TableSchema, rows: TableRows): ColumnTable {
  return ColumnTable.of(
    columns.map(({ name }) => name),
    columns.map((_, index) => rows.map((row) => row[index])),
    rows.length,
  );
}

/** A small database for tests, as `arbitraryData` generates it: some tables and their rows. */
export class Dataset {
  private readonly columns = new Map<string, ColumnTable>();

  constructor(
    /** A table comes after those that it references. */
    readonly tables: readonly TableSchema[],
    /** For each table. */
    readonly rows: readonly TableRows[],
  ) {}

  readonly data = (name: string): ColumnTable =>
    getOrAdd(this.columns, name, () => {
      const index = this.tables.findIndex((table) => table.name === name);
      if (index < 0) fail("undefinedTable", `the plan reads "${name}", which the check's schema lacks`);
      return toColumns(this.tables[index], this.rows[index]);
    });

  get size(): number {
    return sum(this.rows.map(({ length }) => length));
  }

  /** INSERT statements that make these rows. */
  get inserts(): string {
    return this.tables
      .map((table, index) => insertSql(table, this.rows[index]))
      .filter(Boolean)
      .join("\n");
  }

  with(index: number, rows: TableRows): Dataset {
    return new Dataset(this.tables, this.rows.with(index, rows));
  }

  meetsConstraints(tables = this.tables): boolean {
    const check = (table: TableSchema): true => {
      checkRows(table, this.data(table.name));
      for (const key of table.foreignKeys ?? []) checkForeignKey(table, this.data(table.name), key, [this.data(key.table)]);
      return true;
    };
    return tables.every((table) => unlessItFails(() => check(table)));
  }

  /** Removes rows, one or two at a time, for as long as a test stays true. */
  shrunk(stillFails: (smaller: Dataset) => boolean): Dataset {
    const withOneLess = (dataset: Dataset): Dataset[] =>
      dataset.rows.flatMap((rows, table) => rows.map((_, row) => dataset.with(table, rows.toSpliced(row, 1))));
    const fails = (dataset: Dataset): boolean => dataset.meetsConstraints() && stillFails(dataset);
    const singles = withOneLess(this);
    const smaller =
      singles.find(fails) ?? (this.size <= MOST_ROWS_FOR_PAIRS ? singles.flatMap(withOneLess).find(fails) : undefined);
    return smaller ? smaller.shrunk(stillFails) : this;
  }

  toString(): string {
    return this.inserts;
  }
}
