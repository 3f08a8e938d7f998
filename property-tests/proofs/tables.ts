// A database of unknown rows: each table has a fixed number of places, which are filled or not, and meet its constraints.
import {
  type Column,
  type ColumnSchema,
  enumOf,
  isInteger,
  isNotNull,
  type Logical,
  oneRow,
  type Scalar,
  type TableSchema,
  uniqueKeysOf,
} from "../../algebra/index.js";
import { isUnsupported, unsupported } from "../../support/index.js";
import { type Cell, Cells, familyOf } from "./cells.js";
import { fitsIn } from "./functions.js";
import { scopeFor } from "./plans.js";
import { encodeScalar } from "./scalars.js";
import type { Encoding, Scope, StoredRow } from "./scope.js";
import { NO, type Term, Terms, YES } from "./terms.js";

export class SymbolicDatabase {
  readonly encoding: Encoding;
  /** For each table. */
  readonly rows: readonly (readonly StoredRow[])[];

  constructor(
    readonly tables: readonly TableSchema[],
    rowsPerTable: number,
    arbitrary: ReadonlyMap<Scalar, readonly Column[]> = new Map(),
  ) {
    const terms = new Terms();
    this.encoding = { terms, cells: new Cells(terms), facts: [], arbitrary, uninterpreted: new Set() };
    this.rows = tables.map((table) =>
      Array.from({ length: rowsPerTable }, () => ({
        present: terms.variable("Bool"),
        cells: table.columns.map((column) => this.cellFor(table, column)),
      })),
    );
    for (const table of tables) this.constrain(table);
  }

  /** Ask only once all plans are encoded, since those add constants. */
  get isValid(): Term {
    const { terms, cells, facts } = this.encoding;
    return terms.all([...facts, cells.landmarksAreInOrder]);
  }

  /** Each table is sorted by one column. Unless a plan reads row ids, that loses nothing, and spares the solver all other orders. */
  get isSorted(): Term {
    const { terms } = this.encoding;
    const inOrder = (table: TableSchema): Term[] => {
      const [name] = table.primaryKey ?? table.columns.map((column) => column.name);
      const rows = name === undefined ? [] : this.columnsOf(table.name, [name]);
      return rows
        .slice(1)
        .map(({ present, cells }, at) => terms.implies(present, terms.atMost(rows[at].cells[0].value, cells[0].value)));
    };
    return terms.all(this.tables.flatMap(inOrder));
  }

  scopeFor(plan: Logical): Scope {
    return scopeFor(plan, this.encoding, ({ name }) => this.rows[this.indexOf(name)]);
  }

  private indexOf(name: string): number {
    const index = this.tables.findIndex((table) => table.name === name);
    return index >= 0 ? index : unsupported(`the table "${name}", which only an operator's meaning reads,`);
  }

  private columnsOf(table: string, names: readonly string[]): StoredRow[] {
    const index = this.indexOf(table);
    const positions = names.map((name) => this.tables[index].columns.findIndex((column) => column.name === name));
    return this.rows[index].map(({ present, cells }) => ({ present, cells: positions.map((at) => cells[at]) }));
  }

  private cellFor(table: TableSchema, { name, type, precision, scale = 0 }: ColumnSchema): Cell {
    const { terms, cells, facts } = this.encoding;
    const cell = cells.variable(type, isNotNull(table, name) ? NO : undefined);
    const labels = enumOf(type)?.labels;
    if (labels?.length) facts.push(terms.between(cell.value, 0, labels.length - 1));
    if (isInteger(type)) facts.push(fitsIn(terms, cell.value, type));
    if (type === "text") facts.push(terms.atMost(cells.constant("", type).value, cell.value));
    if (type !== "numeric") return cell;
    if (precision === undefined || scale < 0) {
      facts.push(terms.atMost(terms.int(0), cell.form));
      return cell;
    }
    const [units, most] = [terms.variable("Int"), 10n ** BigInt(precision) - 1n];
    facts.push(
      terms.between(units, -most, most),
      terms.equal(cell.value, terms.times(terms.toReal(units), terms.real(1, scale))),
    );
    return { ...cell, form: terms.int(scale) };
  }

  /** To leave a constraint out is safe: the proof then covers more databases than there are. */
  private constrain(table: TableSchema): void {
    const { terms, cells, facts } = this.encoding;
    const rows = this.rows[this.indexOf(table.name)];
    const hasKey = (row: StoredRow): Term => terms.and(row.present, ...row.cells.map(({ isNull }) => terms.not(isNull)));
    const match = (a: StoredRow, b: StoredRow): Term =>
      terms.and(hasKey(a), hasKey(b), ...a.cells.map((cell, at) => cells.equal(cell, b.cells[at])));

    // Places are filled from the first on, so a row's place is its row id.
    facts.push(...rows.map(({ present }, at) => terms.implies(present, rows[at - 1]?.present ?? YES)));
    for (const key of uniqueKeysOf(table)) {
      const keys = this.columnsOf(table.name, key);
      facts.push(...keys.flatMap((row, at) => keys.slice(0, at).map((other) => terms.not(match(row, other)))));
    }
    for (const key of table.foreignKeys ?? []) {
      const [sources, targets] = [this.columnsOf(table.name, key.columns), this.columnsOf(key.table, key.referencedColumns)];
      if (sources[0].cells.some(({ type }, at) => familyOf(type) !== familyOf(targets[0].cells[at].type))) continue;
      facts.push(...sources.map((row) => terms.implies(hasKey(row), terms.some(targets.map((target) => match(row, target))))));
    }
    for (const check of table.checks ?? []) {
      try {
        for (const row of rows) {
          const truth = encodeScalar(check, { ...this.scopeFor(oneRow()), visible: new Map(row.cells.entries()) });
          facts.push(terms.implies(row.present, terms.not(cells.is(truth, false))));
        }
      } catch (error) {
        if (!isUnsupported(error)) throw error;
      }
    }
  }
}
