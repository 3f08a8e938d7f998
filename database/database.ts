import { type Catalog, fail, type Logical, type PhysicalPlan, type TableSchema } from "../algebra/index.js";
import {
  type Actuals,
  execute,
  interpret,
  type QueryResult,
  type Relation,
  type Tables,
  toQueryResult,
} from "../executor/index.js";
import type { Optimized } from "../memo/index.js";
import { bindSql, findTable, forEachStatement, type Statement } from "../sql/index.js";
import { collectStatistics, type StatisticsFile, writeStatistics } from "../stats/index.js";
import { formatHintedCost, formatMeasuredPlan, formatMemo, formatSearch } from "./explain.js";
import { optimize, withinStack } from "./optimize.js";
import type { OptimizerOptions } from "./options.js";
import { afterDrop, isNameFree, withIndex, withView } from "./schema-changes.js";
import type { Store } from "./store.js";

/** SQL text, or a logical plan. */
export type Query = string | Logical;

export interface ExplainOptions extends OptimizerOptions {
  /** Runs the plan, and adds each operator's actual rows, q-error and time. */
  readonly analyze?: boolean;
  /** Adds the memo's groups. */
  readonly memo?: boolean;
  /** Adds what the search and each rule did. */
  readonly search?: boolean;
}

export class Database {
  /** @internal */
  readonly data: Tables = (name) => this.store.data(name);

  constructor(private readonly store: Store) {}

  /** The statistics that the optimizer sees. */
  get catalog(): Catalog {
    return this.store;
  }

  /** In the order of their creation. */
  get tables(): TableSchema[] {
    return [...this.store.schema.tables.values()];
  }

  table(name: string): TableSchema {
    return findTable(this.store.schema, name);
  }

  /** Runs DDL and INSERT. Each statement takes effect whole or not at all, and the first that fails ends the run. */
  exec(sql: string): void {
    if (typeof sql !== "string") fail("invalidParameterValue", "exec takes SQL text");
    withinStack(() =>
      forEachStatement(
        sql,
        () => this.store.schema,
        (statement) => this.run(statement),
      ),
    );
  }

  /** The logical plan of a query, before any rule is applied. */
  bind(query: Query): Logical {
    if (typeof query === "string") return withinStack(() => bindSql(query, this.store.schema));
    return typeof query?.op === "string" ? query : fail("invalidParameterValue", "a query is SQL text or a logical plan");
  }

  optimize(query: Query, options?: OptimizerOptions): Optimized {
    return optimize(this.bind(query), this.store, options);
  }

  execute(plan: PhysicalPlan): QueryResult {
    return withinStack(() => toQueryResult(execute(plan, this.data)));
  }

  query(query: Query, options?: OptimizerOptions): QueryResult {
    return this.execute(this.optimize(query, options).plan);
  }

  /** Runs the bound plan naively, with no rule applied. */
  interpret(query: Query): QueryResult {
    return withinStack(() => toQueryResult(interpret(this.bind(query), this.data)));
  }

  explain(query: Query, { analyze, memo: showMemo, search: showSearch, ...options }: ExplainOptions = {}): string {
    const { plan, memo, search } = this.optimize(query, options);
    const actuals = analyze ? new Map<PhysicalPlan, Actuals>() : undefined;
    if (actuals) withinStack(() => execute(plan, this.data, actuals));
    const stop = search.stopReason === "complete" ? [] : [`The search stopped early: ${search.stopDetail ?? search.stopReason}`];
    return [
      formatMeasuredPlan(plan, actuals),
      ...(search.hints.length > 0
        ? [formatHintedCost(search.hints, plan, this.optimize(query, { ...options, hints: "" }).plan)]
        : []),
      ...stop,
      ...(showSearch ? [formatSearch(search)] : []),
      ...(showMemo ? [formatMemo(memo)] : []),
    ].join("\n\n");
  }

  /** Collects statistics afresh from every table that has rows, and returns all statistics as statistics.json holds them. */
  analyze(): StatisticsFile {
    const { store } = this;
    for (const name of store.schema.tables.keys())
      if (store.data(name).length > 0) store.setStatistics(name, collectStatistics(store.data(name)));
    return writeStatistics(store.schema.tables.values(), store);
  }

  private rowsOf(query: Logical): Relation {
    return execute(this.optimize(query).plan, this.data);
  }

  private run(statement: Statement): void {
    const { store } = this;
    switch (statement.kind) {
      case "query":
        this.rowsOf(statement.query);
        break;
      case "insert":
        store.insert(statement.table, this.rowsOf(statement.rows));
        break;
      case "create-table": {
        if (!isNameFree(store.schema, statement.table.name, statement.ifNotExists)) break;
        const rows = statement.rows && this.rowsOf(statement.rows);
        store.define(statement.table);
        if (rows) store.insert(statement.table, rows);
        break;
      }
      case "alter-table":
        store.define(statement.table);
        break;
      case "create-index":
        if (isNameFree(store.schema, statement.index.name, statement.ifNotExists))
          store.define(withIndex(statement.table, statement.index));
        break;
      case "create-view":
        store.replaceSchema(withView(store.schema, statement.view, statement.replace));
        break;
      case "drop":
        store.replaceSchema(afterDrop(store.schema, statement));
    }
  }
}
