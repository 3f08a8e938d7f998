// The sizes that CREATE TABLE AS gives its columns. Expressions carry none, so they are traced back through the plan.
import {
  type ColumnSchema,
  type DeclaredType,
  elementType,
  formatType,
  isOpaque,
  nodesWithSubqueries,
  type Output,
  type Scalar,
} from "../algebra/index.js";
import { findColumn, type Schema } from "./schema.js";
import { spellType } from "./type-names.js";

type Sizes = Omit<DeclaredType, "type">;

export function resultColumns(query: Output, { types }: Schema): ColumnSchema[] {
  /** By column id, its declaration or else the values that it takes on. */
  const origins = new Map<number, DeclaredType | readonly Scalar[]>();
  for (const node of nodesWithSubqueries(query)) {
    if (node.op === "scan") for (const { id, name } of node.columns) origins.set(id, findColumn(node.table, name));
    if (node.op === "project")
      for (const { column, value } of node.items)
        if (value.kind !== "column" || value.id !== column.id) origins.set(column.id, [value]);
    const rows =
      node.op === "values"
        ? node.tuples
        : node.op === "set-operation"
          ? node.inputColumns
          : node.op === "with-scan"
            ? [node.sources]
            : [];
    if ("columns" in node && rows.length > 0)
      for (const [at, { id }] of node.columns.entries())
        origins.set(
          id,
          rows.map((row) => row[at]),
        );
  }
  const originOf = (value: Scalar): DeclaredType | readonly Scalar[] => {
    if (value.kind === "column") return origins.get(value.id) ?? [];
    if (value.kind === "cast") return value.target;
    if (value.kind === "case") return value.args.filter((_, at) => at % 2 === 1 || at === value.args.length - 1);
    if (value.kind === "call" && value.name === "nullif") return [value.args[0]];
    if (value.kind === "call" && /^(least|greatest)$/.test(value.name)) return value.args;
    return value.kind === "coalesce" || (value.kind === "subquery" && value.mode === "scalar") ? value.args : [];
  };
  /** As in PostgreSQL, values that meet in one column keep a size only if all have it. */
  const sizesOf = (column: Scalar): Sizes => {
    const [values, found] = [new Set([column]), new Set<string>()];
    for (const value of values) {
      const origin = originOf(value);
      if ("type" in origin) found.add(JSON.stringify(origin, ["precision", "scale", "length", "padded"]));
      else if (origin.length === 0) return {};
      else for (const each of origin) values.add(each);
    }
    return found.size === 1 ? JSON.parse([...found][0]) : {};
  };
  return query.columns.map((column) => {
    const own = types.find(({ domain, declared }) => !domain && declared.type === (elementType(column.type) ?? column.type));
    return {
      name: column.name,
      type: column.type,
      ...(column.paddedLength ? { length: column.paddedLength, padded: true } : sizesOf(column)),
      ...(own && { userType: spellType(own) }),
      ...(isOpaque(column.type) && { unsupportedType: formatType(column) }),
    };
  });
}
