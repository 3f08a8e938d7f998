// The FROM clause.

import type { Alias, JoinExpr, Node, RangeFunction, RangeSubselect, RangeVar } from "libpg-query";
import {
  apply,
  checkedComparison,
  coalesce,
  commonDeclaration,
  declarationOf,
  join,
  type Logical,
  type Order,
  oneRow,
  outerColumns,
  outputColumns,
  type Scalar,
  sameSize,
  unify,
  WORKING_TABLE,
} from "../algebra/index.js";
import { fail, unsupported } from "../support/index.js";
import { bodyOf, describe, expect, locationOf, names, present } from "./ast.js";
import { bindPredicate } from "./expressions.js";
import { bindQuery } from "./query.js";
import {
  enclosingScopes,
  type Field,
  findField,
  type Names,
  NO_NAMES,
  nestedScope,
  type Relation,
  renameFields,
  type Scope,
} from "./scope.js";
import { bindFunctionsInFrom } from "./set-functions.js";
import { bindStoredRelation } from "./stored-relations.js";

export interface FromItem extends Names {
  readonly plan: Logical;
  /** The ORDER BY of a lone view or subquery. SQL does not promise to keep it, but PostgreSQL does. */
  readonly order?: Order;
  readonly arrival?: Order;
}

export function bindFrom(nodes: readonly Node[] | undefined, scope: Scope): FromItem {
  let from: FromItem | undefined;
  for (const node of nodes ?? []) {
    const left = from;
    const right = bindItem(node, scope, left ?? NO_NAMES);
    from = left ? scope.binder.source.at(locationOf(node), () => crossJoin(left, right)) : right;
  }
  return from ?? { ...NO_NAMES, plan: oneRow() };
}

function sideBySide(left: Names, right: Names): Names {
  for (const { alias, namespace } of right.relations) {
    const isElsewhere = (other: Relation): boolean => Boolean(namespace && other.namespace && other.namespace !== namespace);
    if (left.relations.some((relation) => relation.alias === alias && !isElsewhere(relation)))
      fail("duplicateAlias", `table name "${alias}" is given twice`);
  }
  return { relations: left.relations.concat(right.relations), fields: left.fields.concat(right.fields) };
}

function isLateralTo(right: FromItem, left: FromItem): boolean {
  return right.plan.op !== "scan" && outerColumns(right.plan).overlaps(outputColumns(left.plan));
}

function crossJoin(left: FromItem, right: FromItem): FromItem {
  const plan = (isLateralTo(right, left) ? apply : join)("inner", left.plan, right.plan, []);
  const { relations, fields } = sideBySide(left, right);
  return { plan, order: undefined, arrival: right.arrival, fields, relations };
}

/** `earlier` holds the items to the left, which only a LATERAL subquery or a function may see. */
function bindItem(node: Node, scope: Scope, earlier: Names): FromItem {
  const { source } = scope.binder;
  try {
    source.enter();
    if ("RangeVar" in node) return bindNamed(node.RangeVar, scope);
    if ("RangeSubselect" in node) return bindDerived(node.RangeSubselect, scope, earlier);
    if ("JoinExpr" in node) return bindJoinChain(node.JoinExpr, scope, earlier);
    if ("RangeFunction" in node) return bindFunctions(node.RangeFunction, nestedScope(scope, earlier, "FROM"));
    return unsupported(describe(node));
  } catch (error) {
    throw source.placed(error, locationOf(node));
  } finally {
    source.leave();
  }
}

function aliased(
  item: Pick<FromItem, "plan" | "fields" | "order" | "arrival">,
  alias: Alias | undefined,
  { primaryKey, namespace }: Pick<Relation, "primaryKey" | "namespace"> = {},
): FromItem {
  if (!alias) return { ...item, relations: [] };
  const name = present(alias.aliasname);
  const fields = renameFields(item.fields, names(alias.colnames), name);
  const isWorkingTable = item.plan.op === "extension" && item.plan.definition === WORKING_TABLE;
  return {
    plan: item.plan,
    order: item.order,
    arrival: item.arrival,
    fields,
    relations: [{ alias: name, namespace, fields, primaryKey, isWorkingTable }],
  };
}

function bindNamed(node: RangeVar, scope: Scope): FromItem {
  const name = present(node.relname);
  const alias = node.alias ?? { aliasname: name };
  const use = enclosingScopes(scope)
    .find(({ withQueries }) => withQueries?.has(name))
    ?.withQueries?.get(name);
  if (use && !node.schemaname) return aliased(use(node), alias);
  const stored = bindStoredRelation(node, present(alias.aliasname), scope.binder);
  return aliased(stored, alias, { primaryKey: stored.primaryKey, namespace: node.alias ? undefined : stored.namespace });
}

/** A function in FROM is always lateral. */
function bindFunctions(node: RangeFunction, scope: Scope): FromItem {
  const query = bindFunctionsInFrom(node, scope);
  return aliased(query, node.alias ?? { aliasname: query.fields[0].name });
}

function bindDerived({ subquery, alias, lateral }: RangeSubselect, scope: Scope, earlier: Names): FromItem {
  return aliased(bindQuery(expect(subquery, "SelectStmt"), lateral ? nestedScope(scope, earlier, "FROM") : scope), alias);
}

/** `a JOIN b JOIN c` nests to the left, as deep as the query is long, so the chain is walked in a loop. */
function bindJoinChain(last: JoinExpr, scope: Scope, earlier: Names): FromItem {
  const chain = [last];
  for (const { larg } of chain) {
    const inner = bodyOf(larg, "JoinExpr");
    if (inner) chain.push(inner);
  }
  const first = bindItem(present(chain[chain.length - 1].larg), scope, earlier);
  return chain.reduceRight((left, node) => {
    const visible = { relations: earlier.relations.concat(left.relations), fields: earlier.fields.concat(left.fields) };
    const right = bindItem(present(node.rarg), scope, visible);
    return scope.binder.source.at(locationOf(present(node.rarg)), () => bindJoin(node, left, right, scope));
  }, first);
}

function bindJoin(node: JoinExpr, left: FromItem, right: FromItem, scope: Scope): FromItem {
  const both = sideBySide(left, right);
  const shared = node.isNatural ? sharedNames(left, right) : names(node.usingClause);
  const { merged, equalities } = mergeColumns(shared, left, right, node);
  const rest = shared.length === 0 ? both.fields : both.fields.filter(({ name }) => !shared.includes(name));
  const on = node.quals ? [bindPredicate(node.quals, nestedScope(scope, both, "JOIN/ON"))] : equalities;
  const kind = node.jointype === "JOIN_INNER" ? "inner" : node.jointype === "JOIN_FULL" ? "full" : "left";
  const isRight = node.jointype === "JOIN_RIGHT";
  const lateral = isLateralTo(right, left);
  if (lateral && (isRight || kind === "full")) fail("invalidColumnReference", "a LATERAL reference needs an INNER or LEFT join");
  const plan = isRight ? join(kind, right.plan, left.plan, on) : (lateral ? apply : join)(kind, left.plan, right.plan, on);
  const usingAlias = node.join_using_alias ? [{ alias: present(node.join_using_alias.aliasname), fields: merged }] : [];
  const { relations } = sideBySide(both, { relations: usingAlias, fields: [] });
  const joined = { plan, order: undefined, arrival: right.arrival, fields: merged.concat(rest), relations };
  return node.alias ? aliased(joined, node.alias) : joined;
}

function sharedNames(left: Names, right: Names): string[] {
  return [...new Set(left.fields.map(({ name }) => name))].filter((name) => right.fields.some((field) => field.name === name));
}

/** USING shows each of its columns once, ahead of the rest, with the value of a side that is never padded. */
function mergeColumns(
  shared: readonly string[],
  left: Names,
  right: Names,
  { jointype }: JoinExpr,
): { merged: Field[]; equalities: Scalar[] } {
  if (new Set(shared).size < shared.length) fail("duplicateColumn", "a column appears more than once in USING");
  const valueIn = ({ fields }: Names, name: string, side: string): Scalar =>
    findField(fields, name)?.value ?? fail("undefinedColumn", `column "${name}" of USING does not exist in the ${side} table`);
  const pairs = shared.map((name) => [valueIn(left, name, "left"), valueIn(right, name, "right")]);
  const merged = pairs.map((pair, index) => {
    const values = unify(pair, "JOIN/USING");
    // Of an inner join's two equal values, PostgreSQL prefers one that needs no cast.
    const [isLeftAsIs, isRightAsIs] = pair.map(
      (value, at) => value === values[at] && sameSize(declarationOf(value), commonDeclaration(pair)),
    );
    const showsRight = jointype === "JOIN_RIGHT" || (jointype === "JOIN_INNER" && !isLeftAsIs && isRightAsIs);
    return { name: shared[index], value: jointype === "JOIN_FULL" ? coalesce(values) : values[Number(showsRight)] };
  });
  return { merged, equalities: pairs.map(([a, b]) => checkedComparison(a, "=", b)) };
}
