// A database's contents: its schema, its rows and what is known about them.
import { type Catalog, fitColumn, type TableSchema, type TableStatistics } from "../algebra/index.js";
import type { Relation } from "../executor/index.js";
import { findTable, type Schema } from "../sql/index.js";
import { Collector, readStatistics, TableAnalysis } from "../stats/index.js";
import { ColumnTable, checkForeignKey, checkRows, type Warn } from "../storage/index.js";
import { CascadesError, fail, getOrAdd } from "../support/index.js";
import { EMPTY_SCHEMA, withTable } from "./schema-changes.js";

function namesOf(table: TableSchema): string[] {
  return table.columns.map(({ name }) => name);
}

export class Store implements Catalog {
  schema: Schema = EMPTY_SCHEMA;
  /** By table, the file that another engine can read in place of its rows. */
  readonly files = new Map<string, string>();
  /** The tables whose files were left unread. */
  readonly unread = new Set<string>();
  private readonly rows = new Map<string, ColumnTable>();
  /** Tables whose rows a what-if copy has too. They are copied before they change. */
  private readonly shared = new Set<ColumnTable>();
  private readonly givenStatistics = new Map<string, TableStatistics>();
  private readonly analyses = new Map<string, TableAnalysis>();
  private collected?: Map<string, TableStatistics>;
  private seed = 1;

  data(name: string): ColumnTable {
    if (this.unread.has(name))
      fail("invalidParameterValue", `the rows of "${name}" were not read; open the database with its data`);
    return getOrAdd(this.rows, name, () => new ColumnTable(namesOf(findTable(this.schema, name))));
  }

  /** A table without rows has none, unless they were given: it more likely stands for data that is elsewhere. */
  statistics(name: string): TableStatistics | undefined {
    this.collected ??= this.collect();
    return this.givenStatistics.get(name) ?? this.collected.get(name);
  }

  schemaOf(name: string): TableSchema | undefined {
    return this.schema.tables.get(name);
  }

  /** They hold until rows are inserted. */
  setStatistics(name: string, statistics: TableStatistics): void {
    this.givenStatistics.set(name, statistics);
  }

  /** Takes the contents of a statistics.json. */
  describe(json: unknown): void {
    for (const [name, statistics] of readStatistics(json, this.schema.tables)) this.setStatistics(name, statistics);
  }

  /** Drops all statistics that can be collected from rows instead. */
  recollect(seed: number): void {
    this.seed = seed;
    for (const [name, data] of this.rows) if (data.length > 0) this.changed(name);
  }

  /** A store with the same contents, which changes on its own from here on. */
  fork(): Store {
    const copy = new Store();
    [copy.schema, copy.seed] = [this.schema, this.seed];
    for (const [name, file] of this.files) copy.files.set(name, file);
    for (const name of this.unread) copy.unread.add(name);
    for (const [name, data] of this.rows) {
      this.shared.add(data);
      copy.shared.add(data);
      copy.rows.set(name, data);
    }
    for (const name of this.schema.tables.keys()) {
      const statistics = this.statistics(name);
      if (statistics) copy.setStatistics(name, statistics);
    }
    return copy;
  }

  private collect(): Map<string, TableStatistics> {
    const tables = [...this.schema.tables.values()]
      .filter(({ name }) => this.rows.get(name)?.length)
      .map((table) => getOrAdd(this.analyses, table.name, () => new TableAnalysis(table, this.data(table.name), this.seed)));
    const collector = new Collector(tables);
    return new Map(tables.map((table) => [table.schema.name, collector.statistics(table)]));
  }

  /** All synopses go, since the tables share their keys' buckets. */
  private changed(name: string): void {
    this.givenStatistics.delete(name);
    this.analyses.delete(name);
    this.collected = undefined;
  }

  /** Adds or changes a table, once its rows are seen to meet its constraints. */
  define(table: TableSchema): void {
    const data = this.rows.get(table.name);
    if (data) this.check(table, data);
    this.schema = withTable(this.schema, table);
    this.analyses.delete(table.name);
    this.collected = undefined;
  }

  /** Forgets the rows of the tables that the new schema lacks. */
  replaceSchema(schema: Schema): void {
    this.schema = schema;
    for (const name of [...this.rows.keys(), ...this.files.keys(), ...this.givenStatistics.keys()].filter(
      (known) => !schema.tables.has(known),
    )) {
      for (const known of [this.rows, this.files, this.unread]) known.delete(name);
      this.changed(name);
    }
  }

  /** All the rows or none. */
  insert(table: TableSchema, { rows }: Relation): void {
    const columns = table.columns.map((column, index) =>
      rows.map((row) => (row[index] === null ? null : fitColumn(row[index], column))),
    );
    const added = ColumnTable.of(namesOf(table), columns, rows.length);
    this.check(table, added, this.data(table.name));
    const before = this.data(table.name);
    if (this.shared.has(before)) {
      this.rows.delete(table.name);
      this.data(table.name).append(before);
    }
    this.data(table.name).append(added);
    this.files.delete(table.name);
    this.changed(table.name);
  }

  /** Takes a file's rows. Foreign keys wait for `trustForeignKeys`, as the tables that they reference may come later. */
  load(table: TableSchema, data: ColumnTable): void {
    checkRows(table, data);
    this.rows.set(table.name, data);
    this.changed(table.name);
  }

  /** Real data sets often have orphans. A foreign key that the data breaks, or that cannot be checked, is dropped, so that no rule relies on it. */
  trustForeignKeys(warn: Warn): void {
    for (const table of this.schema.tables.values()) {
      const foreignKeys = table.foreignKeys?.filter((foreignKey) => {
        if (this.unread.has(table.name) || this.unread.has(foreignKey.table)) return false;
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
