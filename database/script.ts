// Carries out the statements of one SQL text.
import { type Datum, type ForeignKey, type Logical, type Named, qualifiedName, type TableSchema } from "../algebra/index.js";
import type { Relation } from "../executor/index.js";
import { findTable, forEachStatement, type IsDefault, namesakesIn, type Statement } from "../sql/index.js";
import type { Warn } from "../storage/index.js";
import { CascadesError, unsupported } from "../support/index.js";
import { completed, routed } from "./new-rows.js";
import { afterDrop, isNameFree, withIndex, withView } from "./schema-changes.js";
import type { Leniency, Store } from "./store.js";

export class Script {
  /** Foreign keys that rows have broken for now, and that the rows to come may mend. No rule sees them meanwhile. */
  private readonly setAside: { table: Named; target: Named; key: ForeignKey }[] = [];
  private readonly leniency?: Leniency;

  constructor(
    private readonly store: Store,
    private readonly rowsOf: (query: Logical) => Relation,
    private readonly onSkip?: Warn,
  ) {
    this.leniency = onSkip && {
      warn: onSkip,
      setAside: (table, key) => this.setAside.push({ table, target: findTable(store.schema, key.table), key }),
    };
  }

  run(sql: string): void {
    const { store, onSkip } = this;
    const before = store.schema.searchPath;
    try {
      forEachStatement(
        sql,
        () => store.schema,
        (statement) => this.carryOut(statement),
        { onSkip },
      );
    } finally {
      // pg_dump empties the path for its own purposes. Its old versions set it to each schema in turn, and pg_catalog.
      const { searchPath } = store.schema;
      const isDumps =
        searchPath.length === 0 || (searchPath.at(-1) === "pg_catalog" && /^-- PostgreSQL database dump/m.test(sql));
      if (isDumps) store.schema = { ...store.schema, searchPath: before };
      this.restoreForeignKeys();
    }
  }

  /** The table as it is now, when a namesake may have changed its `name`. */
  private current(named: Named): TableSchema | undefined {
    const { schema } = this.store;
    const found = namesakesIn(schema, qualifiedName(named).name).find(({ namespace }) => namespace === named.namespace);
    return found && schema.tables.get(found.name);
  }

  private restoreForeignKeys(): void {
    for (const { key, ...ends } of this.setAside) {
      const [table, target] = [this.current(ends.table), this.current(ends.target)];
      if (!table || !target) continue;
      try {
        this.store.define({ ...table, foreignKeys: [...(table.foreignKeys ?? []), { ...key, table: target.name }] });
      } catch (error) {
        if (!(error instanceof CascadesError)) throw error;
        this.onSkip?.(`${error.message}, so that foreign key is ignored`);
      }
    }
  }

  private insert(table: TableSchema, given: Iterable<readonly Datum[]>, isDefault: IsDefault): void {
    const { store } = this;
    const sequences = table.columns.some(({ sequence }) => sequence)
      ? store.schema.sequences && new Map(store.schema.sequences)
      : undefined;
    const rows = completed(table, given, isDefault, sequences);
    store.checkBounds(table, rows, this.leniency);
    store.insert(routed(store.schema, findTable(store.schema, table.name), rows), this.leniency);
    if (sequences) store.schema = { ...store.schema, sequences };
  }

  private createTable(table: TableSchema, query?: Logical): void {
    const { store } = this;
    const rows = query && completed(table, this.rowsOf(query).rows, () => false);
    store.define(table, this.leniency);
    if (rows) store.insert([[this.current(table) ?? table, rows]]);
  }

  private carryOut(statement: Statement): void {
    const { store, leniency } = this;
    switch (statement.kind) {
      case "change":
        store.schema = { ...store.schema, ...statement.change };
        break;
      case "query":
        this.rowsOf(statement.query);
        break;
      case "insert":
        try {
          this.insert(statement.table, this.rowsOf(statement.rows).rows, statement.isDefault);
        } catch (error) {
          // A dump's rows come before its keys, so there the clause has nothing to do.
          const isConflict = statement.skipsRepeats && error instanceof CascadesError && error.condition === "uniqueViolation";
          if (isConflict) unsupported("ON CONFLICT DO NOTHING with a row that conflicts");
          throw error;
        }
        break;
      case "copy":
        this.insert(statement.table, statement.rows, statement.isDefault);
        break;
      case "create-table":
        if (isNameFree(store.schema, statement.table, statement.ifNotExists)) this.createTable(statement.table, statement.rows);
        break;
      case "alter-tables":
        for (const table of statement.tables) store.define(table, leniency);
        break;
      case "create-index": {
        const { table, index, ifNotExists } = statement;
        if (isNameFree(store.schema, { name: index.name, namespace: table.namespace }, ifNotExists))
          store.define(withIndex(table, index), leniency);
        break;
      }
      case "create-view":
        store.replaceSchema(withView(store.schema, statement.view, statement.replace), [statement.view]);
        break;
      case "drop":
        store.replaceSchema(afterDrop(store.schema, statement), [
          ...store.schema.tables.values(),
          ...store.schema.views.values(),
        ]);
    }
  }
}
