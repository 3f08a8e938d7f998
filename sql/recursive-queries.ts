// A query of WITH RECURSIVE that names itself.
import type { CommonTableExpr, JoinExpr, RangeVar, SelectStmt } from "libpg-query";
import { formatType, type Logical, RECURSIVE_UNION, USUAL_ROUNDS, WORKING_TABLE } from "../algebra/index.js";
import { fail, unsupported } from "../support/index.js";
import { expect, names, present } from "./ast.js";
import { bindQuery } from "./query.js";
import { type BoundQuery, renameFields, type Scope, type WithQuery } from "./scope.js";
import { combined, commonColumns, feeding, unorderedQuery } from "./set-operations.js";

/** Where more rows in the working table can mean fewer in the result, by the keys under which the parser has such a part. */
function forbiddenPart(
  { jointype, op, all }: Pick<JoinExpr, "jointype"> & Pick<SelectStmt, "op" | "all">,
  key: string,
): string | undefined {
  if (key === "SubLink") return "a subquery";
  if (key !== "larg" && key !== "rarg") return undefined;
  if (jointype === "JOIN_FULL" || jointype === (key === "larg" ? "JOIN_RIGHT" : "JOIN_LEFT")) return "an outer join";
  if (op === "SETOP_INTERSECT" && all) return "INTERSECT";
  return op === "SETOP_EXCEPT" && (all || key === "rarg") ? "EXCEPT" : undefined;
}

/** For each part of a tree that lies within a forbidden one, what that is. */
function forbiddenParts(step: SelectStmt): Map<object, string | undefined> {
  const within = new Map<object, string | undefined>([[step, undefined]]);
  for (const [part, outer] of within)
    for (const [key, value] of Object.entries(part))
      if (typeof value === "object") within.set(value, outer ?? forbiddenPart(part, key));
  return within;
}

/** If the query turns out not to name itself, it is a plain one. */
export function bindRecursive(cte: CommonTableExpr, outer: Scope): BoundQuery {
  const { ctename: name = "", ctequery, aliascolnames } = cte;
  const { factory } = outer.binder;
  const refuse = (fault: string): never => fail("invalidRecursion", `recursive query "${name}" ${fault}`);
  const node = expect(ctequery, "SelectStmt");
  let useOwnName: WithQuery = () =>
    refuse(
      node.op === "SETOP_UNION" ? "may name itself only after its last UNION" : "must have the form anchor UNION [ALL] step",
    );
  const scope: Scope = { ...outer, parent: outer, withQueries: new Map([[name, (use) => useOwnName(use)]]) };
  if (node.op !== "SETOP_UNION") return bindQuery(node, scope);

  return bindQuery(node, scope, (union, inner) => {
    const anchor = bindQuery(present(union.larg), inner);
    const [round, forbidden] = [factory.create("round", "unknown"), forbiddenParts(present(union.rarg))];
    let uses = 0;
    useOwnName = (use: RangeVar) => {
      if (forbidden.get(use)) refuse(`must not name itself within ${forbidden.get(use)}`);
      if (++uses > 1) refuse("must not name itself more than once");
      const columns = anchor.fields.map(({ value, name }) => factory.copy({ ...value, name, qualifier: undefined }));
      const plan: Logical = { op: "extension", inputs: [], definition: WORKING_TABLE, settings: { name, round, columns } };
      const table = unorderedQuery(plan, columns);
      return { ...table, fields: renameFields(table.fields, names(aliascolnames), name) };
    };
    const step = bindQuery(present(union.rarg), inner);
    if (uses === 0) return combined(union, [anchor, step], factory);
    if (union.sortClause || union.limitCount || union.limitOffset) unsupported("ORDER BY, LIMIT or OFFSET in a recursive query");
    if (anchor.fields.length === 0) unsupported("a recursive query without columns");

    // The anchor settles the types, since the step has been bound with them.
    const branches = [{ ...anchor, fields: anchor.fields.map(({ name, value }) => ({ name, value })) }, step];
    const columns = commonColumns(branches, "UNION", factory);
    for (const [at, { value }] of anchor.fields.entries())
      if (columns[at].type !== value.type)
        fail(
          "datatypeMismatch",
          `column ${at + 1} of recursive query "${name}" has type ${formatType(value)} in the anchor, but ${formatType(columns[at])} overall; cast it in the anchor`,
        );
    const { inputs, inputColumns } = feeding(columns, branches, factory);
    const settings = { name, columns, inputColumns, distinct: !union.all, round, rounds: USUAL_ROUNDS };
    return unorderedQuery({ op: "extension", inputs, definition: RECURSIVE_UNION, settings }, columns);
  });
}
