// WITH. A query that is used once is inlined here. For the others, the optimizer decides.

import type { CommonTableExpr, SelectStmt, WithClause } from "libpg-query";
import {
  type Column,
  checkLimit,
  copyPlan,
  hasVolatileCall,
  keysAmong,
  type Logical,
  nodesWithSubqueries,
  notNullColumns,
  orderColumns,
  outerColumns,
  type Renaming,
  renaming,
} from "../algebra/index.js";
import { copyWith, fail, uniqueBy, unsupported } from "../support/index.js";
import { expect, names, present } from "./ast.js";
import { bindQuery } from "./query.js";
import { bindRecursive } from "./recursive-queries.js";
import { type Binder, type BoundQuery, NO_NAMES, nestedScope, renameFields, type Scope, type WithQuery } from "./scope.js";

/** How often each name is used as a table's, whatever it means there. */
function countMentions(statement: SelectStmt): Map<string, number> {
  const counts = new Map<string, number>();
  const parts: object[] = [statement];
  for (const part of parts) {
    if ("relname" in part) counts.set(String(part.relname), (counts.get(String(part.relname)) ?? 0) + 1);
    // A column's name or a constant holds no table, and they are most of the tree.
    if ("ColumnRef" in part || "A_Const" in part) continue;
    for (const value of Object.values(part)) if (typeof value === "object") parts.push(value);
  }
  return counts;
}

function over(plan: Logical, renamed: Renaming, { fields, order, arrival = [] }: BoundQuery): BoundQuery {
  const own = ({ id }: Column): Column => present(renamed.get(id));
  return {
    plan,
    fields: fields.map(({ name, value }) => ({ name, value: own(value) })),
    order: order.map((key) => ({ ...key, column: own(key.column) })),
    arrival: arrival.map((key) => ({ ...key, column: own(key.column) })),
  };
}

/** Returns what makes the plan for a use, which gets columns of its own. */
function usesOf(
  query: BoundQuery,
  { ctename: name = "", ctematerialized }: CommonTableExpr,
  mentions: number,
  { factory, shared }: Binder,
): () => BoundQuery {
  const materialized = ctematerialized === "CTEMaterializeAlways" || hasVolatileCall(query.plan);
  const isCorrelated = !outerColumns(query.plan).isEmpty;
  if (isCorrelated && mentions > 1 && hasVolatileCall(query.plan))
    unsupported("a volatile WITH query that uses an outer query and is used twice");
  if (isCorrelated || (!materialized && (mentions <= 1 || ctematerialized === "CTEMaterializeNever"))) {
    // Copies of copies double at each level.
    if (mentions > 1)
      checkLimit(
        "tables in a query",
        mentions * nodesWithSubqueries(query.plan).filter(({ inputs }) => inputs.length === 0).length,
      );
    return () => {
      const copy = copyPlan(query.plan, factory);
      return over(copy.plan, copy.names, query);
    };
  }
  const sources = uniqueBy(
    [...query.fields.map(({ value }) => value), ...orderColumns([...query.order, ...(query.arrival ?? [])])],
    ({ id }) => id,
  );
  const [id, keys] = [shared.length, keysAmong(sources, query.plan)];
  const notNull = sources.filter((source) => notNullColumns(query.plan).has(source));
  shared.push({ id, name, sources, materialized, plan: query.plan });
  return () => {
    const columns = sources.map((source) => factory.copy(copyWith(source, { qualifier: undefined })));
    return over({ op: "with-scan", inputs: [], id, name, sources, columns, keys, notNull }, renaming(sources, columns), query);
  };
}

/** Each WITH query sees those before it. Under RECURSIVE it sees itself and the later ones too, which are then bound first. */
export function bindWith({ ctes = [], recursive }: WithClause, statement: SelectStmt, outer: Scope): Scope {
  const withQueries = new Map<string, WithQuery>();
  const scope = copyWith(nestedScope(outer, NO_NAMES, "WITH"), { withQueries });
  const mentions = countMentions(statement);
  const nodes = ctes.map((cte) => expect(cte, "CommonTableExpr"));
  const firstNamed = new Map(nodes.toReversed().map((node) => [node.ctename, node]));
  const unbound = new Set(nodes);
  const bind = (node: CommonTableExpr): WithQuery => {
    const { ctename = "", ctequery, aliascolnames, location } = node;
    unbound.delete(node);
    return outer.binder.source.at(location, () => {
      if (firstNamed.get(ctename) !== node) fail("duplicateAlias", `WITH query name "${ctename}" is given twice`);
      if (node.search_clause || node.cycle_clause) unsupported("SEARCH or CYCLE");
      const body = expect(ctequery, "SelectStmt");
      const ownMentions = recursive ? (countMentions(body).get(ctename) ?? 0) : 0;
      if (recursive) withQueries.set(ctename, () => unsupported("mutual recursion between WITH queries"));
      const query = ownMentions > 0 ? bindRecursive(node, scope) : bindQuery(body, scope);
      const fields = renameFields(query.fields, names(aliascolnames), ctename);
      const use = usesOf({ ...query, fields }, node, (mentions.get(ctename) ?? 0) - ownMentions, outer.binder);
      withQueries.set(ctename, use);
      return use;
    });
  };
  for (const node of recursive ? nodes : []) withQueries.set(node.ctename ?? "", (use) => bind(node)(use));
  for (const node of unbound) bind(node);
  return scope;
}

/** Shared queries use no outer one, so they can all stand at the statement's top. */
export function withSharedQueries(body: Logical, { shared }: Binder): Logical {
  return shared.reduceRight<Logical>(
    (inner, { plan, ...settings }) => ({ op: "with", inputs: [plan, inner], ...settings }),
    body,
  );
}
