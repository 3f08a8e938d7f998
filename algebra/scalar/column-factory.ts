import { getOrAdd } from "../../support/index.js";
import type { ColumnId } from "../column-set.js";
import { checkLimit } from "../limits.js";
import type { TypeName } from "../values/types.js";
import { declarationOf, declaredAs } from "./declarations.js";
import type { Column } from "./scalar.js";

/** Hands out the column ids of one query. */
export class ColumnFactory {
  private readonly shared = new Map<object, Map<string, Column>>();

  constructor(private nextId: ColumnId = 0) {}

  /** @internal How many ids are taken. */
  get count(): number {
    return this.nextId;
  }

  create(name: string, type: TypeName, qualifier?: string): Column {
    checkLimit("columns in a query, with its views and WITH queries expanded", this.nextId);
    return { kind: "column", type, args: [], id: this.nextId++, name, qualifier };
  }

  /** Like `create`, but the same owner and purpose get the same column. So a rule that fires twice gives equal results. */
  createOnce(owner: object, purpose: string, name: string, type: TypeName): Column {
    const columns = getOrAdd(this.shared, owner, () => new Map());
    return getOrAdd(columns, purpose, () => this.create(name, type));
  }

  copy(column: Column): Column {
    return declaredAs(declarationOf(column), this.create(column.name, column.type, column.qualifier));
  }
}
