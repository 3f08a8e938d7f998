// Expressions that a table keeps, and evaluates for each new row: checks, defaults, generated columns and partition keys.
import {
  ColumnFactory,
  hasSubquery,
  qualifiedName,
  rewriteScalar,
  type Scalar,
  scan,
  subexpressionsOf,
  type TableSchema,
} from "../algebra/index.js";
import { CascadesError, unsupported } from "../support/index.js";
import { findColumn } from "./schema.js";
import { nestedScope, type Scope } from "./scope.js";

/** Columns get their positions as ids. The clock becomes `$1`, as it will have moved on when the expression is evaluated. */
export function bindRowExpression(table: TableSchema, clause: string, scope: Scope, bind: (scope: Scope) => Scalar): Scalar {
  const fields = scan(table, new ColumnFactory()).columns.map((value) => ({ name: value.name, value }));
  const { name: alias, schema: namespace } = qualifiedName(table);
  const bound = bind(nestedScope(scope, { relations: [{ alias, namespace, fields }], fields }, clause));
  if (hasSubquery(bound)) unsupported(`a subquery in ${clause}`);
  for (const part of subexpressionsOf(bound)) {
    const column = part.kind === "column" ? findColumn(table, part.name) : undefined;
    if (column?.generated && column.hasUnsupportedDefault) unsupported(`the generated column "${column.name}"`);
  }
  return rewriteScalar(bound, (part) =>
    part.kind === "literal" && part.type === "timestamptz" && part.value === scope.binder.now
      ? { kind: "parameter", type: part.type, args: [], number: 1 }
      : part,
  );
}

/** The action's result, or else what `otherwise` makes of our error. */
export function attempt<T>(action: () => T, otherwise: (error: CascadesError) => T): T {
  try {
    return action();
  } catch (error) {
    if (!(error instanceof CascadesError)) throw error;
    return otherwise(error);
  }
}
