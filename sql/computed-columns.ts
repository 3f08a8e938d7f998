import {
  type Column,
  type ColumnFactory,
  declarationOf,
  declaredAs,
  type Logical,
  type Order,
  outputColumns,
  type Projection,
  type Scalar,
  scalarKey,
} from "../algebra/index.js";
import { getOrAdd } from "../support/index.js";
import type { SortItem } from "./select-state.js";

/** Gives expressions over a plan a column each, for the operators that take only columns. */
export class ComputedColumns {
  private readonly byKey = new Map<string, Projection>();

  constructor(
    private readonly input: Logical,
    private readonly factory: ColumnFactory,
  ) {}

  get items(): Projection[] {
    return [...this.byKey.values()];
  }

  find(value: Scalar): Column | undefined {
    return this.byKey.get(scalarKey(value))?.column;
  }

  add(value: Scalar, name = "key"): Column {
    const isInputColumn = value.kind === "column" && outputColumns(this.input).has(value);
    const make = (): Projection => ({
      column: isInputColumn ? value : this.newColumn(value, name),
      value,
    });
    return getOrAdd(this.byKey, scalarKey(value), make).column;
  }

  /** A column that no other call gets. A query above may group by one of two equal results, and not by the other. */
  addApart(value: Scalar, name: string): Column {
    if (!this.find(value)) return this.add(value, name);
    const column = this.newColumn(value, name);
    this.byKey.set(`again ${column.id}`, { column, value });
    return column;
  }

  private newColumn(value: Scalar, name: string): Column {
    return declaredAs(declarationOf(value), this.factory.create(name, value.type));
  }

  order(items: readonly SortItem[]): Order {
    return items.map(({ value, descending, nullsFirst }) => ({ column: this.add(value), descending, nullsFirst }));
  }
}
