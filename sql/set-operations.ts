// UNION, INTERSECT and EXCEPT.
import type { SelectStmt } from "libpg-query";
import {
  type Column,
  type ColumnFactory,
  castAmong,
  commonDeclaration,
  commonTypeOf,
  declarationOf,
  declaredAs,
  distinct,
  extend,
  type Logical,
  type Projection,
  type SetOperation,
  setOperation,
} from "../algebra/index.js";
import { fail } from "../support/index.js";
import { present } from "./ast.js";
import { bindQuery } from "./query.js";
import type { BoundQuery, Scope } from "./scope.js";

/** The branches of a chain of like UNIONs, which nests to the left and may be thousands long. */
function branchesOf(node: SelectStmt): SelectStmt[] {
  const continuesChain = (left: SelectStmt): boolean =>
    node.op === "SETOP_UNION" &&
    left.op === node.op &&
    left.all === node.all &&
    !(left.withClause || left.limitCount || left.limitOffset);
  const branches = [present(node.rarg)];
  let left = present(node.larg);
  for (; continuesChain(left); left = present(left.larg)) branches.push(present(left.rarg));
  return [left, ...branches.reverse()];
}

export function bindSetOperation(node: SelectStmt, scope: Scope): BoundQuery {
  const branches = branchesOf(node).map((branch) => scope.binder.source.at(undefined, () => bindQuery(branch, scope)));
  return combined(node, branches, scope.binder.factory);
}

/** New columns that can hold those of all the branches. */
export function commonColumns(branches: readonly BoundQuery[], construct: string, factory: ColumnFactory): Column[] {
  const [first] = branches;
  if (branches.some(({ fields }) => fields.length !== first.fields.length))
    fail("syntaxError", `each ${construct} query must have the same number of columns`);
  return first.fields.map(({ name }, index) => {
    const values = branches.map(({ fields }) => fields[index].untyped ?? fields[index].value);
    return declaredAs(commonDeclaration(values), factory.create(name, commonTypeOf(values, construct)));
  });
}

/** The branches with their fields cast to the columns' types. */
export function feeding(
  columns: readonly Column[],
  branches: readonly BoundQuery[],
  factory: ColumnFactory,
): { inputs: Logical[]; inputColumns: Column[][] } {
  const feeds = branches.map(({ fields }) =>
    fields.map((field, index): Projection => {
      const value = castAmong(field.untyped ?? field.value, columns[index].type, declarationOf(columns[index]));
      return { column: value.kind === "column" ? value : factory.copy(columns[index]), value };
    }),
  );
  return {
    inputs: branches.map(({ plan }, index) => extend(plan, feeds[index])),
    inputColumns: feeds.map((feed) => feed.map((item) => item.column)),
  };
}

export function unorderedQuery(plan: Logical, columns: readonly Column[]): BoundQuery {
  return { plan, fields: columns.map((value) => ({ name: value.name, value })), order: [] };
}

export function combined({ op, all }: SelectStmt, branches: readonly BoundQuery[], factory: ColumnFactory): BoundQuery {
  const kind: SetOperation["kind"] = op === "SETOP_UNION" ? "union" : op === "SETOP_EXCEPT" ? "except" : "intersect";
  const columns = commonColumns(branches, kind.toUpperCase(), factory);
  const { inputs, inputColumns } = feeding(columns, branches, factory);
  // INTERSECT and EXCEPT of a set with a bag give a set.
  if (!all && kind !== "union") inputs[0] = distinct(inputs[0], inputColumns[0]);
  const plan = setOperation(kind, inputs, inputColumns, columns);
  return unorderedQuery(!all && kind === "union" ? distinct(plan) : plan, columns);
}
