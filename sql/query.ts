// A whole query: WITH, then a SELECT, VALUES or a set operation, then ORDER BY and LIMIT.

import type { Node, SelectStmt } from "libpg-query";
import {
  castTo,
  commonPaddedLength,
  commonTypeOf,
  distinct,
  extend,
  type Projection,
  paddedTo,
  type SetOperation,
  setOperation,
  values,
} from "../algebra/index.js";
import { fail, unsupported } from "../support/index.js";
import { bodyOf, expect, present } from "./ast.js";
import { ComputedColumns } from "./computed-columns.js";
import { bindExpression, bindList } from "./expressions.js";
import { bindLimit, bindSortItems, findResultField } from "./ordering.js";
import { type BoundQuery, NO_NAMES, nestedScope, type Scope } from "./scope.js";
import { bindSelect } from "./select.js";
import { bindWith } from "./with.js";

export function bindQuery(node: SelectStmt, outer: Scope): BoundQuery {
  if (node.lockingClause) unsupported("FOR UPDATE or FOR SHARE");
  const scope = node.withClause ? bindWith(node.withClause, node, outer) : outer;
  if (!node.larg && !node.valuesLists) return bindLimit(bindSelect(node, scope), node, scope);
  const body = node.valuesLists ? bindValues(node.valuesLists, scope) : bindSetOperation(node, scope);
  return bindLimit(sortResult(body, node, scope), node, scope);
}

function bindValues(lists: readonly Node[], outer: Scope): BoundQuery {
  const scope = nestedScope(outer, NO_NAMES, "VALUES");
  const rows = lists.map((list) => bindList(expect(list, "List").items, scope));
  if (rows.some((row) => row.length !== rows[0].length)) fail("syntaxError", "VALUES lists must all be the same length");
  const typeAt = (index: number) =>
    commonTypeOf(
      rows.map((row) => row[index]),
      "VALUES",
    );
  const columns = rows[0].map((_, index) => outer.binder.factory.create(`column${index + 1}`, typeAt(index)));
  const tuples = rows.map((row) => row.map((value, index) => castTo(value, { type: columns[index].type })));
  return { plan: values(columns, tuples), fields: columns.map((value) => ({ name: value.name, value })), order: [] };
}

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

function bindSetOperation(node: SelectStmt, scope: Scope): BoundQuery {
  const { factory } = scope.binder;
  const kind: SetOperation["kind"] = node.op === "SETOP_UNION" ? "union" : node.op === "SETOP_EXCEPT" ? "except" : "intersect";
  const construct = kind.toUpperCase();
  const branches = branchesOf(node).map((branch) => scope.binder.source.at(undefined, () => bindQuery(branch, scope)));
  const [first] = branches;
  if (branches.some(({ fields }) => fields.length !== first.fields.length)) {
    fail("syntaxError", `each ${construct} query must have the same number of columns`);
  }
  const rows = branches.map(({ fields }) => fields.map(({ value, untyped }) => untyped ?? value));
  const columns = first.fields.map(({ name }, index) => {
    const values = rows.map((row) => row[index]);
    return paddedTo(commonPaddedLength(values), factory.create(name, commonTypeOf(values, construct)));
  });
  const feeds = rows.map((row) =>
    row.map((original, index): Projection => {
      const value = castTo(original, { type: columns[index].type });
      return { column: value.kind === "column" ? value : factory.copy(columns[index]), value };
    }),
  );
  const inputs = branches.map(({ plan }, index) => extend(plan, feeds[index]));
  const inputColumns = feeds.map((feed) => feed.map((item) => item.column));
  // INTERSECT and EXCEPT of a set with a bag give a set.
  if (!node.all && kind !== "union") inputs[0] = distinct(inputs[0], inputColumns[0]);
  const combined = setOperation(kind, inputs, inputColumns, columns);
  const plan = !node.all && kind === "union" ? distinct(combined) : combined;
  return { plan, fields: columns.map((value) => ({ name: value.name, value })), order: [] };
}

/** ORDER BY on something other than a SELECT sees only the result's columns. */
function sortResult({ plan, fields }: BoundQuery, node: SelectStmt, outer: Scope): BoundQuery {
  const scope = nestedScope(outer, { relations: [], fields }, "ORDER BY");
  const items = bindSortItems(node.sortClause, (key) => {
    const value = findResultField(key, fields, scope)?.value ?? bindExpression(key, scope);
    if (node.valuesLists || bodyOf(key, "A_Const") || fields.some((field) => field.value === value)) return value;
    return fail("invalidColumnReference", "ORDER BY on a set operation takes only the names or positions of result columns");
  });
  const keys = new ComputedColumns(plan, outer.binder.factory);
  const order = keys.order(items);
  return { plan: extend(plan, keys.items), fields, order };
}
