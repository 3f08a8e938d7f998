// The optimizer trusts keys, NOT NULL and foreign keys, so no row may break them.
import {
  type Column,
  type Datum,
  evaluate,
  type ForeignKey,
  formatLiteral,
  formatScalar,
  isNotNull,
  type TableSchema,
  uniqueKeysOf,
} from "../algebra/index.js";
import { type ErrorCondition, fail, unsupported } from "../support/index.js";
import type { ColumnTable } from "./column-table.js";
import { areSurelyAmong } from "./integer-keys.js";
import { type Cells, hasNullAt, KeyIndex } from "./key-index.js";
import { Vector } from "./vectors/index.js";
import { ascends } from "./whole-vectors.js";

function refuseRow(
  condition: ErrorCondition,
  table: TableSchema,
  rows: ColumnTable,
  row: number,
  names: readonly string[],
  fault: string,
): never {
  const shown = table.columns.filter(({ name }) => names.includes(name));
  const values = shown.map(({ name, type }) => `${name} = ${formatLiteral(rows.stored(name).at(row), type)}`);
  return fail(condition, `row ${row + 1} for table "${table.name}" (${values.join(", ")}) ${fault}`);
}

const cellsOf = (rows: ColumnTable, names: readonly string[]): Cells[] => names.map((name) => rows.stored(name).cells());

/** The first row whose key is that of an earlier row or an existing one, or -1. A key with a NULL in it repeats none. */
function firstRepeat(rows: ColumnTable, names: readonly string[], existing?: ColumnTable): number {
  const columns = cellsOf(rows, names);
  const stored = existing?.length ? existing.keyIndex(names) : undefined;
  // Keys mostly come numbered in order, and then none repeats.
  if (!stored && columns.every((column) => column instanceof Vector) && ascends(columns)) return -1;
  const added = new KeyIndex(columns, rows.length);
  for (let row = 0; row < rows.length; row++)
    if (!hasNullAt(columns, row) && (stored?.has(columns, row) || added.add(row) !== row)) return row;
  return -1;
}

/** Checks new rows against all of a table's constraints but its foreign keys. */
export function checkRows(table: TableSchema, rows: ColumnTable, existing?: ColumnTable): void {
  for (const { name } of table.columns) {
    const row = isNotNull(table, name) ? rows.stored(name).firstNull() : -1;
    if (row >= 0) refuseRow("notNullViolation", table, rows, row, [name], "breaks NOT NULL");
  }
  for (const names of uniqueKeysOf(table)) {
    const row = firstRepeat(rows, names, existing);
    if (row >= 0) refuseRow("uniqueViolation", table, rows, row, names, "repeats a unique key");
  }
  const allNames = table.columns.map(({ name }) => name);
  for (const check of table.checks ?? []) {
    for (let row = 0; row < rows.length; row++) {
      const column = ({ name }: Column): Datum => rows.stored(name).at(row);
      if (evaluate(check, { column, subquery: () => unsupported("a subquery in CHECK") }) !== false) continue;
      refuseRow("checkViolation", table, rows, row, allNames, `breaks CHECK (${formatScalar(check)})`);
    }
  }
}

/** `targets` hold the referenced table's rows; for a table that references itself, the new rows are among them. */
export function checkForeignKey(
  table: TableSchema,
  rows: ColumnTable,
  foreignKey: ForeignKey,
  targets: readonly ColumnTable[],
): void {
  if (rows.length === 0) return;
  const columns = cellsOf(rows, foreignKey.columns);
  if (areSurelyAmong(columns, cellsOf(targets[0], foreignKey.referencedColumns))) return;
  const indexes = targets.map((target) => target.keyIndex(foreignKey.referencedColumns));
  for (let row = 0; row < rows.length; row++) {
    if (hasNullAt(columns, row) || indexes.some((index) => index.has(columns, row))) continue;
    refuseRow("foreignKeyViolation", table, rows, row, foreignKey.columns, `references no row of "${foreignKey.table}"`);
  }
}
