import { type Column, type Datum, type TypeName, toValue, type Value, withPadding } from "../algebra/index.js";
import type { ColumnTable } from "../storage/index.js";

/** Finds a table's data by its name. */
export type Tables = (name: string) => ColumnTable;

/** A result in the engine's own representation of values. */
export interface Relation {
  readonly columns: readonly Column[];
  readonly rows: readonly (readonly Datum[])[];
}

/** The columns and rows that a query returns. */
export interface QueryResult {
  readonly columns: { readonly name: string; readonly type: TypeName }[];
  readonly rows: Value[][];
}

function shown(datum: Datum, { type, paddedLength }: Column): Value {
  return paddedLength !== undefined && typeof datum === "string" ? withPadding(datum, paddedLength) : toValue(datum, type);
}

export function toQueryResult({ columns, rows }: Relation): QueryResult {
  return {
    columns: columns.map(({ name, type }) => ({ name, type })),
    rows: rows.map((row) => row.map((datum, index) => shown(datum, columns[index]))),
  };
}
