// Where a column's value comes from if a row gives none.
import type { Constraint, Node } from "libpg-query";
import {
  type ColumnSchema,
  evaluateConstant,
  hasParameter,
  isInteger,
  isVolatile,
  qualifiedName,
  type TableSchema,
} from "../algebra/index.js";
import { bodyOf, expect, names, unqualified } from "./ast.js";
import { bindAssigned } from "./insert.js";
import { attempt, bindRowExpression } from "./row-expressions.js";
import type { Scope } from "./scope.js";
import { bindSequenceOptions, sequenceIn } from "./session.js";

/** The column with the default of another, or with none. */
export function withDefaultOf(column: ColumnSchema, other: Partial<ColumnSchema> = {}): ColumnSchema {
  const { default: constant, computed, sequence, generated, hasUnsupportedDefault } = other;
  const merged = { ...column, default: constant, computed, sequence, generated, hasUnsupportedDefault };
  return Object.fromEntries(Object.entries(merged).filter(([, value]) => value !== undefined)) as typeof merged;
}

/** One that cannot be computed here is an error only in an INSERT that needs it. */
export function withDefault(table: TableSchema, column: ColumnSchema, node: Node | undefined, scope: Scope): ColumnSchema {
  if (!node) return withDefaultOf(column);
  const { schema, onSkip } = scope.binder;
  const called = bodyOf(node, "FuncCall");
  const sequence = called && unqualified(called.funcname) === "nextval" && sequenceIn(called.args?.[0], schema);
  if (sequence && isInteger(column.type)) return withDefaultOf(column, { sequence: { name: sequence } });
  return attempt(
    () => {
      const value = bindRowExpression({ ...table, columns: [] }, "DEFAULT", scope, (inner) => bindAssigned(column, node, inner));
      return withDefaultOf(
        column,
        isVolatile(value) || hasParameter(value) ? { computed: value } : { default: evaluateConstant(value) },
      );
    },
    (error) => {
      if (!onSkip && (error.code.startsWith("22") || error.condition === "datatypeMismatch")) throw error;
      onSkip?.(`skipped the default of "${table.name}.${column.name}": ${error.reason}`);
      return withDefaultOf(column, { hasUnsupportedDefault: true });
    },
  );
}

/** If it cannot be computed here, rows are still taken, and only a query that reads the column fails. */
export function asGenerated(table: TableSchema, column: ColumnSchema, node: Node, scope: Scope): ColumnSchema {
  return attempt(
    () => {
      const computed = bindRowExpression(table, "GENERATED", scope, (inner) => bindAssigned(column, node, inner));
      return withDefaultOf(column, { generated: true, computed });
    },
    (error) => {
      scope.binder.onSkip?.(`the generated column "${table.name}.${column.name}" cannot be computed: ${error.reason}`);
      return withDefaultOf(column, { generated: true, hasUnsupportedDefault: true });
    },
  );
}

/** An identity column, or a serial one. */
export function withOwnSequence(table: TableSchema, column: ColumnSchema, { options = [] }: Constraint = {}): ColumnSchema {
  const { schema, name } = qualifiedName(table);
  const given = options.map((option) => expect(option, "DefElem")).find(({ defname }) => defname === "sequence_name");
  const [own = `${name}_${column.name}_seq`, namespace = schema] = names(bodyOf(given?.arg, "List")?.items).reverse();
  const { next, step } = bindSequenceOptions(options);
  return withDefaultOf({ ...column, notNull: true }, { sequence: { name: `${namespace}.${own}`, next, step } });
}
