import type { SubLink } from "libpg-query";
import {
  type AggregateCall,
  aggregate,
  aggregateCall,
  arrayOf,
  type ColumnFactory,
  coalesce,
  literal,
  not,
  project,
  type Scalar,
  subquery,
} from "../algebra/index.js";
import { fail } from "../support/index.js";
import { expect, unqualified } from "./ast.js";
import { applyOperator, bindRow } from "./operators.js";
import { collectedArray } from "./ordered-aggregates.js";
import { bindQuery } from "./query.js";
import type { BoundQuery, Scope } from "./scope.js";
import { asSortItems } from "./select-clauses.js";
import type { Numbering } from "./select-state.js";
import { withNumberings } from "./window-plans.js";

/** It is a level of nesting, besides the expression that it stands in. */
function queryOf({ subselect }: SubLink, scope: Scope): BoundQuery {
  return scope.binder.source.at(undefined, () => bindQuery(expect(subselect, "SelectStmt"), scope));
}

export function bindSubquery(link: SubLink, scope: Scope): Scalar {
  return subqueryOver(queryOf(link, scope), link, scope);
}

function subqueryOver(query: BoundQuery, link: SubLink, scope: Scope): Scalar {
  const { plan, fields } = query;
  const test = (): Scalar => {
    const operator = link.operName ? unqualified(link.operName) : "=";
    const row = fields.map((field) => field.value);
    const result = applyOperator(bindRow(link.testexpr, scope), operator, row);
    return result.type === "boolean" ? result : fail("datatypeMismatch", `operator ${operator} does not yield a boolean`);
  };
  switch (link.subLinkType) {
    case "EXPR_SUBLINK":
      return fields.length === 1
        ? subquery("scalar", plan, fields[0].value)
        : fail("syntaxError", "subquery must return only one column");
    case "EXISTS_SUBLINK":
      // The select list of EXISTS is never evaluated.
      return subquery("exists", plan.op === "project" ? plan.inputs[0] : plan);
    case "ANY_SUBLINK":
      return subquery("any", plan, test());
    case "ALL_SUBLINK":
      return not(subquery("any", plan, not(test())));
    default:
      return arrayOfRows(query, scope.binder.factory);
  }
}

/** `ARRAY(SELECT …)` is `array_agg` in the subquery's order, but empty and not NULL if there are no rows. */
function arrayOfRows({ plan, fields, order, arrival }: BoundQuery, factory: ColumnFactory): Scalar {
  if (fields.length !== 1) fail("syntaxError", "subquery must return only one column");
  const [calls, numberings]: [AggregateCall[], Numbering[]] = [[], []];
  const all = collectedArray([fields[0].value], {
    order: asSortItems(order.length > 0 ? order : arrival),
    factory,
    make: (name, argument) => calls[calls.push(aggregateCall(name, argument, factory)) - 1].column,
    number: (numbering) => numberings[numberings.push(numbering) - 1].call.column,
  });
  const column = factory.create("array", all.type);
  const value = coalesce([all, literal(arrayOf([]), all.type)]);
  return subquery(
    "scalar",
    project(aggregate(withNumberings(plan, numberings, [[]], factory), [], calls), [{ column, value }]),
    column,
  );
}

/** The fields of a subquery's only row. */
export function bindRowSubquery(link: SubLink, scope: Scope): Scalar[] {
  const { plan, fields } = queryOf(link, scope);
  return fields.map((field) => subquery("scalar", plan, field.value));
}
