// What the encoders of plans and of expressions work with.
import { type Column, formatColumn, type Logical, type Scalar, type TableSchema } from "../../algebra/index.js";
import { fail } from "../../support/index.js";
import type { Cell, Cells } from "./cells.js";
import type { Term, Terms } from "./terms.js";

/** Cells by column id. */
export type Tuple = ReadonlyMap<number, Cell>;

/** A row that a result may have. A result is a list of these, long enough for any database within the bound. */
export interface Row {
  readonly present: Term;
  readonly tuple: Tuple;
}

/** A row that a table may have, with its cells in the order of the table's columns. */
export interface StoredRow {
  readonly present: Term;
  readonly cells: readonly Cell[];
}

/** What all the plans of one question share. */
export interface Encoding {
  readonly terms: Terms;
  readonly cells: Cells;
  /** Things that are true of every database: its constraints, and what functions return for constants. */
  readonly facts: Term[];
  /** The functions of which the solver was told nothing. A counterexample that relies on them may be none. */
  readonly uninterpreted: Set<string>;
  /** Predicates that stand for any predicate on their columns, with the columns whose NULL makes them NULL. */
  readonly arbitrary: ReadonlyMap<Scalar, readonly Column[]>;
}

/** A place in a plan. It is the symbolic twin of the interpreter's context. */
export interface Scope extends Encoding {
  /** The condition under which the interpreter gets here. */
  readonly reached: Term;
  /** The current rows of this query and of those around it. */
  readonly visible: Tuple;
  readonly domains: ReadonlyMap<number, readonly Row[]>;
  readonly withQueries: ReadonlyMap<number, (reader: Scope) => readonly Row[]>;
  /** Collects the conditions under which the plan raises an error. */
  readonly errors: Term[];
  /** Collects those under which arithmetic overflows. Its results are exact all the same. */
  readonly overflows: { readonly operator: string; readonly when: Term }[];
  /** Collects those under which a limit or a window chooses among tied rows that differ. */
  readonly ties: { readonly node: Logical; readonly when: Term }[];
  stored(table: TableSchema): readonly StoredRow[];
  rowsOf(plan: Logical, scope: Scope): readonly Row[];
}

export const joined = (first: Tuple, second: Tuple): Tuple => new Map([...second, ...first]);

export function tupleOf(columns: readonly Column[], cellAt: (index: number) => Cell): Tuple {
  return new Map(columns.map((column, index) => [column.id, cellAt(index)]));
}

export function onlyIf(scope: Scope, condition: Term): Scope {
  return { ...scope, reached: scope.terms.and(scope.reached, condition) };
}

/** The scope in which expressions are evaluated for a row. */
export function atRow(scope: Scope, { present, tuple }: Row): Scope {
  return { ...onlyIf(scope, present), visible: joined(tuple, scope.visible) };
}

export function raiseIf({ terms, errors, reached }: Scope, condition: Term): void {
  errors.push(terms.and(reached, condition));
}

export function cellsIn(tuple: Tuple, columns: readonly Column[], { visible }: Pick<Scope, "visible">): Cell[] {
  return columns.map(
    (column) =>
      tuple.get(column.id) ??
      visible.get(column.id) ??
      fail("undefinedColumn", `the plan uses ${formatColumn(column)} where nothing provides it`),
  );
}
