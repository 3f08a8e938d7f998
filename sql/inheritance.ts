// Partitions, and tables that inherit. Either way, the parent holds its children's rows too.
import type { Node, PartitionBoundSpec, PartitionSpec } from "libpg-query";
import {
  and,
  type ColumnSchema,
  checkedComparison,
  evaluateConstant,
  FALSE,
  formatType,
  is,
  isNot,
  literal,
  or,
  type Scalar,
  type TableSchema,
  TRUE,
} from "../algebra/index.js";
import { fail, unlessItFails, unsupported } from "../support/index.js";
import { bodyOf, expect, names, present } from "./ast.js";
import { withDefaultOf } from "./defaults.js";
import { bindExpression } from "./expressions.js";
import { bindAssigned } from "./insert.js";
import { bindRowExpression } from "./row-expressions.js";
import { findColumn, withAncestors } from "./schema.js";
import { resolveField, type Scope } from "./scope.js";

function checkSameType(column: ColumnSchema, inherited: ColumnSchema): void {
  if (column.type !== inherited.type || formatType(column) !== formatType(inherited))
    fail("datatypeMismatch", `column "${column.name}" is a ${formatType(column)}, but a parent's is a ${formatType(inherited)}`);
}

/** Columns of one name become one, in the place of the first. The last default wins. */
export function mergeColumns(columns: readonly ColumnSchema[]): ColumnSchema[] {
  const merged = new Map<string, ColumnSchema>();
  for (const column of columns) {
    const earlier = merged.get(column.name);
    if (earlier) checkSameType(column, earlier);
    const hasDefault = column.default !== undefined || column.computed || column.sequence || column.hasUnsupportedDefault;
    merged.set(
      column.name,
      earlier ? withDefaultOf({ ...column, notNull: column.notNull || earlier.notNull }, hasDefault ? column : earlier) : column,
    );
  }
  return [...merged.values()];
}

export function bindPartitioning(table: TableSchema, { partParams = [], location }: PartitionSpec, scope: Scope): TableSchema {
  const elements = partParams.map((node) => expect(node, "PartitionElem"));
  for (const { name } of elements) if (name !== undefined) findColumn(table, name);
  const keys = unlessItFails(() =>
    elements.map(({ name, expr, collation, opclass }) =>
      bindRowExpression(table, "PARTITION BY", scope, (inner) => {
        if (collation || opclass) unsupported("an order of its own");
        return name === undefined ? bindExpression(expr, inner) : resolveField(inner, name).value;
      }),
    ),
  );
  return { ...table, partitioning: { sql: scope.binder.source.clause(present(location), 1), keys } };
}

function bindBoundTest(keys: readonly Scalar[], bound: PartitionBoundSpec, scope: Scope): Scalar {
  const valueFor = ({ type }: Scalar, node: Node) =>
    literal(evaluateConstant(bindAssigned({ name: "key", type }, node, scope)), type);
  if (bound.listdatums) {
    const listed = bound.listdatums.map((node) => valueFor(keys[0], node));
    return or(listed.map((value) => (value.value === null ? is(keys[0], null) : checkedComparison(keys[0], "=", value))));
  }
  /** Compares the keys with a bound as words are compared: the first difference decides. */
  const compared = (operator: "<" | ">", nodes: readonly Node[], ifEqual: Scalar): Scalar =>
    keys.reduceRight((rest, key, at) => {
      const [extreme] = names(bodyOf(nodes[at], "ColumnRef")?.fields);
      if (extreme) return (extreme === "minvalue") === (operator === ">") ? TRUE : FALSE;
      const value = valueFor(key, present(nodes[at]));
      return or([checkedComparison(key, operator, value), and([checkedComparison(key, "=", value), rest])]);
    }, ifEqual);
  const { lowerdatums = unsupported("PostgreSQL's hash function"), upperdatums = [] } = bound;
  return and([...keys.map((key) => isNot(key, null)), compared(">", lowerdatums, TRUE), compared("<", upperdatums, FALSE)]);
}

function bindBound(parent: TableSchema, bound: PartitionBoundSpec, scope: Scope): TableSchema["bound"] {
  const { keys } = parent.partitioning ?? fail("wrongObjectType", `table "${parent.name}" is not partitioned`);
  if (bound.is_default) return { sql: "DEFAULT", test: "default" };
  const test = keys && unlessItFails(() => bindBoundTest(keys, bound, scope));
  return { sql: `FOR VALUES ${scope.binder.source.clause(present(bound.location), bound.lowerdatums ? 2 : 1)}`, test };
}

export function withParent(
  child: TableSchema,
  parent: TableSchema,
  bound: PartitionBoundSpec | undefined,
  scope: Scope,
): TableSchema {
  const { parents = [] } = child;
  if (withAncestors(scope.binder.schema, parent).some(({ name }) => name === child.name))
    fail("invalidTableDefinition", `table "${child.name}" would be its own ancestor`);
  if (parents.includes(parent.name) || child.bound || (bound && parents.length > 0))
    fail("invalidTableDefinition", `table "${child.name}" already has the parent "${parents[0]}"`);
  for (const inherited of parent.columns) checkSameType(findColumn(child, inherited.name), inherited);
  if (bound) for (const { name } of child.columns) findColumn(parent, name);
  return { ...child, parents: [...parents, parent.name], ...(bound && { bound: bindBound(parent, bound, scope) }) };
}
