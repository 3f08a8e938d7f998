// The optimizer trusts keys, NOT NULL and foreign keys, so no row may break them.
import {
  type Column,
  type Datum,
  evaluate,
  type ForeignKey,
  formatLiteral,
  formatScalar,
  type HashKey,
  isNotNull,
  type TableSchema,
  uniqueKeysOf,
} from "../algebra/index.js";
import { type ErrorCondition, fail, unsupported } from "../support/index.js";
import { type ColumnarRows, type ColumnTable, claimKeys, keyAt } from "./column-table.js";

function refuseRow(
  condition: ErrorCondition,
  table: TableSchema,
  rows: ColumnarRows,
  row: number,
  names: readonly string[],
  fault: string,
): never {
  const shown = table.columns.filter(({ name }) => names.includes(name));
  const values = shown.map(({ name, type }) => `${name} = ${formatLiteral(rows.column(name)[row], type)}`);
  return fail(condition, `row ${row + 1} for table "${table.name}" (${values.join(", ")}) ${fault}`);
}

/** Keys mostly come numbered in order, and then none repeats. */
function ascends(values: readonly Datum[]): boolean {
  return values.every((value, row) => typeof value === "number" && (row === 0 || (values[row - 1] as number) < value));
}

/** Checks new rows against all of a table's constraints but its foreign keys. */
export function checkRows(table: TableSchema, rows: ColumnarRows, existing?: ColumnTable): void {
  for (const { name } of table.columns) {
    const row = isNotNull(table, name) ? rows.column(name).indexOf(null) : -1;
    if (row >= 0) refuseRow("notNullViolation", table, rows, row, [name], "breaks NOT NULL");
  }
  for (const names of uniqueKeysOf(table)) {
    const columns = names.map((name) => rows.column(name));
    if (!existing?.length && ascends(columns[0])) continue;
    claimKeys(columns, rows.length);
    const [stored, added] = [existing?.keys(names), new Set<HashKey>()];
    for (let row = 0; row < rows.length; row++) {
      const key = keyAt(columns, row);
      if (key === undefined) continue;
      if (stored?.has(key) || added.has(key)) refuseRow("uniqueViolation", table, rows, row, names, "repeats a unique key");
      added.add(key);
    }
  }
  const allNames = table.columns.map(({ name }) => name);
  for (const check of table.checks ?? []) {
    for (let row = 0; row < rows.length; row++) {
      const column = ({ name }: Column): Datum => rows.column(name)[row];
      if (evaluate(check, { column, subquery: () => unsupported("a subquery in CHECK") }) !== false) continue;
      refuseRow("checkViolation", table, rows, row, allNames, `breaks CHECK (${formatScalar(check)})`);
    }
  }
}

/** `targets` hold the referenced table's rows; for a table that references itself, the new rows are among them. */
export function checkForeignKey(
  table: TableSchema,
  rows: ColumnarRows,
  foreignKey: ForeignKey,
  targets: readonly ColumnTable[],
): void {
  const columns = foreignKey.columns.map((name) => rows.column(name));
  const known = targets.map((target) => target.keys(foreignKey.referencedColumns));
  for (let row = 0; row < rows.length; row++) {
    const key = keyAt(columns, row);
    if (key === undefined || known.some((keys) => keys.has(key))) continue;
    refuseRow("foreignKeyViolation", table, rows, row, foreignKey.columns, `references no row of "${foreignKey.table}"`);
  }
}
