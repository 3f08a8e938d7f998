// A plan's rows as terms. It follows the interpreter operator by operator: where that loops over the rows that there are,
// this loops over those that there may be, and keeps for each the condition under which it is there.
import {
  concretePlan,
  type Extension,
  expanderFor,
  type Logical,
  type SetOperation,
  type TableSchema,
} from "../../algebra/index.js";
import { unsupported } from "../../support/index.js";
import { encodeAggregate } from "./aggregates.js";
import type { Cell } from "./cells.js";
import { encodeJoin } from "./joins.js";
import { encodeLimit, encodeWindow } from "./ordering.js";
import { allHold, encodeScalar } from "./scalars.js";
import { atRow, cellsIn, type Encoding, joined, type Row, type Scope, type StoredRow, tupleOf } from "./scope.js";
import { NO, type Term, YES } from "./terms.js";

/** Operators compare each row with each other, so beyond this no formula is small enough. */
const MOST_ROWS = 2000;

/** The scope at the root of a plan. Its errors and ties fill up as the plan is encoded. */
export function scopeFor(plan: Logical, encoding: Encoding, stored: Scope["stored"]): Scope {
  const expand = expanderFor(plan);
  const rowsOf = (node: Logical, scope: Scope): readonly Row[] => {
    const rows = encode(node, scope, expand).filter(({ present }) => present !== NO);
    return rows.length > MOST_ROWS ? unsupported("a formula of this size") : rows;
  };
  const nothingYet = { visible: new Map(), domains: new Map(), withQueries: new Map(), errors: [], overflows: [], ties: [] };
  return { ...encoding, ...nothingYet, reached: YES, stored, rowsOf };
}

const cellNamed = (table: TableSchema, { cells }: StoredRow, name: string): Cell =>
  cells[table.columns.findIndex((column) => column.name === name)];

function encode(plan: Logical, scope: Scope, expand: (node: Extension) => Logical): readonly Row[] {
  const { terms, cells } = scope;
  const input = (): readonly Row[] => scope.rowsOf(plan.inputs[0] as Logical, scope);
  switch (plan.op) {
    case "scan":
      return scope.stored(plan.table).map((row, position) => {
        const tuple = tupleOf(plan.columns, (at) => cellNamed(plan.table, row, plan.columns[at].name));
        return {
          present: row.present,
          tuple: plan.rowId ? new Map(tuple).set(plan.rowId.id, cells.constant(position, "bigint")) : tuple,
        };
      });
    case "fetch":
      return input().map(({ present, tuple }) => {
        const [rowId] = cellsIn(tuple, [plan.rowId], scope);
        const fetched = tupleOf(plan.columns, (at) =>
          cells.firstOf(
            scope.stored(plan.table).map((row, position) => ({
              when: cells.notDistinct(rowId, cells.constant(position, "bigint")),
              cell: cellNamed(plan.table, row, plan.columns[at].name),
            })),
            cells.constant(null, plan.columns[at].type),
          ),
        );
        return { present, tuple: joined(tuple, fetched) };
      });
    case "values":
      return plan.tuples.map((tuple) => ({ present: YES, tuple: tupleOf(plan.columns, (at) => encodeScalar(tuple[at], scope)) }));
    case "filter":
      return input().map((row) => ({ ...row, present: terms.and(row.present, allHold(plan.predicates, atRow(scope, row))) }));
    case "project":
      return input().map((row) => {
        const inner = atRow(scope, row);
        return { ...row, tuple: new Map(plan.items.map(({ column, value }) => [column.id, encodeScalar(value, inner)])) };
      });
    case "join":
    case "apply":
    case "domain-join":
      return encodeJoin(plan, scope);
    case "with": {
      // All readers get the same rows, however ties were broken. An error counts only if someone reads.
      const errors: Term[] = [];
      const rows = scope.rowsOf(plan.inputs[0], { ...scope, errors });
      const read = (reader: Scope): readonly Row[] => {
        reader.errors.push(terms.and(reader.reached, terms.some(errors)));
        return rows;
      };
      return scope.rowsOf(plan.inputs[1], { ...scope, withQueries: new Map(scope.withQueries).set(plan.id, read) });
    }
    case "with-scan":
    case "domain": {
      const rows = plan.op === "domain" ? scope.domains.get(plan.domain) : scope.withQueries.get(plan.id)?.(scope);
      return (rows ?? []).map(({ present, tuple }) => {
        const sources = cellsIn(tuple, plan.sources, scope);
        return { present, tuple: tupleOf(plan.columns, (at) => sources[at]) };
      });
    }
    case "aggregate":
      return encodeAggregate(plan, input(), scope);
    case "window":
      return encodeWindow(plan, input(), scope);
    case "set-operation":
      return encodeSetOperation(plan, scope);
    case "limit":
      return encodeLimit(plan, scope);
    case "output":
      return input();
    case "extension":
      // The interpreter prefers `evaluate`, so that is what the operator means.
      if (plan.definition.evaluate || !plan.definition.meaning) unsupported(`the operator "${plan.definition.name}"`);
      return scope.rowsOf(expand(plan), scope);
    case "group":
    case "multi-join":
      return scope.rowsOf(concretePlan(plan), scope);
  }
}

function encodeSetOperation({ kind, inputs, inputColumns, columns }: SetOperation, scope: Scope): Row[] {
  const { terms, cells } = scope;
  const bags = inputs.map((input, index): StoredRow[] =>
    scope.rowsOf(input, scope).map(({ present, tuple }) => ({ present, cells: cellsIn(tuple, inputColumns[index], scope) })),
  );
  // The nth copy of a row has a twin if the right side has n or more.
  const combine = (left: StoredRow[], right: StoredRow[]): StoredRow[] =>
    left.map((row, own) => {
      const copiesIn = (bag: StoredRow[]): Term[] =>
        bag.map((other) => terms.and(other.present, cells.sameTuple(other.cells, row.cells)));
      const copies = copiesIn(left);
      const hasTwin = terms.less(terms.count(copies.slice(0, own)), terms.count(copiesIn(right)));
      const equalsAt = (column: number) => copies.map((when, at) => ({ when, cell: left[at].cells[column] }));
      return {
        present: terms.and(row.present, kind === "intersect" ? hasTwin : terms.not(hasTwin)),
        cells: row.cells.map((cell, column) => cells.anyOfEqual(cell, equalsAt(column))),
      };
    });
  const rows = kind === "union" ? bags.flat() : bags.reduce(combine);
  return rows.map((row) => ({ present: row.present, tuple: tupleOf(columns, (at) => row.cells[at]) }));
}
