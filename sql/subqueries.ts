import type { SubLink } from "libpg-query";
import { not, type Scalar, subquery } from "../algebra/index.js";
import { fail, unsupported } from "../support/index.js";
import { expect, unqualified } from "./ast.js";
import { applyOperator, bindRow } from "./operators.js";
import { bindQuery } from "./query.js";
import type { Scope } from "./scope.js";

export function bindSubquery(link: SubLink, scope: Scope): Scalar {
  if (link.subLinkType === "EXPR_SUBLINK") {
    const row = bindRowSubquery(link, scope);
    return row.length === 1 ? row[0] : fail("syntaxError", "subquery must return only one column");
  }
  const { plan, fields } = bindQuery(expect(link.subselect, "SelectStmt"), scope);
  const test = (): Scalar => {
    const operator = link.operName ? unqualified(link.operName) : "=";
    const row = fields.map((field) => field.value);
    const result = applyOperator(bindRow(link.testexpr, scope), operator, row);
    return result.type === "boolean" ? result : fail("datatypeMismatch", `operator ${operator} does not yield a boolean`);
  };
  switch (link.subLinkType) {
    case "EXISTS_SUBLINK":
      // The select list of EXISTS is never evaluated.
      return subquery("exists", plan.op === "project" ? plan.inputs[0] : plan);
    case "ANY_SUBLINK":
      return subquery("any", plan, test());
    case "ALL_SUBLINK":
      return not(subquery("any", plan, not(test())));
    default:
      return unsupported("an ARRAY subquery");
  }
}

/** The fields of a subquery's only row. */
export function bindRowSubquery(link: SubLink, scope: Scope): Scalar[] {
  const { plan, fields } = bindQuery(expect(link.subselect, "SelectStmt"), scope);
  return fields.map((field) => subquery("scalar", plan, field.value));
}
