// A database's contents: its schema, its rows and what is known about them.
import { CascadesError, type Catalog, fitColumn, getOrAdd, type TableSchema, type TableStatistics } from "../algebra/index.js";
import type { Relation } from "../executor/index.js";
import { findTable, type Schema } from "../sql/index.js";
import { collectStatistics } from "../stats/index.js";
import { ColumnTable, checkForeignKey, checkRows, type Warn } from "../storage/index.js";
import { EMPTY_SCHEMA, withTable } from "./schema-changes.js";

function namesOf(table: TableSchema): string[] {
  return table.columns.map(({ name }) => name);
}

export class Store implements Catalog {
  schema: Schema = EMPTY_SCHEMA;
  private readonly rows = new Map<string, ColumnTable>();
  private readonly knownStatistics = new Map<string, TableStatistics>();

  data(name: string): ColumnTable {
    return getOrAdd(this.rows, name, () => new ColumnTable(namesOf(findTable(this.schema, name))));
  }

  /** A table without rows has none, unless they were given: it more likely stands for data that is elsewhere. */
  statistics(name: string): TableStatistics | undefined {
    const data = this.rows.get(name);
    return data?.length ? getOrAdd(this.knownStatistics, name, () => collectStatistics(data)) : this.knownStatistics.get(name);
  }

  /** They hold until rows are inserted. */
  setStatistics(name: string, statistics: TableStatistics): void {
    this.knownStatistics.set(name, statistics);
  }

  /** Adds or changes a table, once its rows are seen to meet its constraints. */
  define(table: TableSchema): void {
    const data = this.rows.get(table.name);
    if (data) this.check(table, data);
    this.schema = withTable(this.schema, table);
  }

  /** Forgets the rows of the tables that the new schema lacks. */
  replaceSchema(schema: Schema): void {
    this.schema = schema;
    for (const known of [this.rows, this.knownStatistics])
      for (const name of known.keys()) if (!schema.tables.has(name)) known.delete(name);
  }

  /** All the rows or none. */
  insert(table: TableSchema, { rows }: Relation): void {
    const columns = table.columns.map((column, index) =>
      rows.map((row) => (row[index] === null ? null : fitColumn(row[index], column))),
    );
    const added = ColumnTable.of(namesOf(table), columns, rows.length);
    this.check(table, added, this.data(table.name));
    this.data(table.name).append(added);
    this.knownStatistics.delete(table.name);
  }

  /** Takes a file's rows. Foreign keys wait for `trustForeignKeys`, as the tables that they reference may come later. */
  load(table: TableSchema, data: ColumnTable): void {
    checkRows(table, data);
    this.rows.set(table.name, data);
  }

  /** Real data sets often have orphans. A foreign key that the data breaks is dropped, so that no rule relies on it. */
  trustForeignKeys(warn: Warn): void {
    for (const table of this.schema.tables.values()) {
      const foreignKeys = table.foreignKeys?.filter((foreignKey) => {
        try {
          checkForeignKey(table, this.data(table.name), foreignKey, [this.data(foreignKey.table)]);
          return true;
        } catch (error) {
          if (!(error instanceof CascadesError)) throw error;
          warn(`${error.message}, so that foreign key is ignored`);
          return false;
        }
      });
      this.schema = withTable(this.schema, { ...table, foreignKeys });
    }
  }

  private check(table: TableSchema, rows: ColumnTable, existing?: ColumnTable): void {
    checkRows(table, rows, existing);
    for (const foreignKey of table.foreignKeys ?? []) {
      checkForeignKey(table, rows, foreignKey, [this.data(foreignKey.table), ...(foreignKey.table === table.name ? [rows] : [])]);
    }
  }
}
