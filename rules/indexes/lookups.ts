// A join that does not run its second input, a table, but searches that table's indexes for each row of its first.
import type { Implementation, IndexScan, Join, JoinKey, Logical, RuleContext, Size } from "../../toolkit/index.js";
import { build, defineRule, derive, helpers, joins, match } from "../../toolkit/index.js";
import { passOrderTo, streamFirst } from "../implementation/streaming.js";
import { type Access, accessOf, type Index, indexScan, usableIndexes, WHOLE } from "./access.js";
import { RangeFinder } from "./searches.js";

/** The rows of one search that pass the table's own filter. */
function sizeOf({ rangeRows, tableRows }: IndexScan, relation: Logical, { estimates }: RuleContext): Size {
  const { rows, width } = estimates.size(relation);
  return { rows: (rangeRows * rows) / tableRows, width };
}

function keysFor({ columns }: Index, keys: readonly JoinKey[]): JoinKey[] {
  const found: JoinKey[] = [];
  for (const { id } of columns) {
    const key = keys.find(({ right, nullMatches }) => nullMatches === "nothing" && right.kind === "column" && right.id === id);
    if (!key) break;
    found.push(key);
  }
  return found;
}

/** A search for a join that only asks whether there is a match. The rows that have one read only as far as that. */
function untilFirstMatch(search: IndexScan, { on, inputs: [outer, inner] }: Join, { estimates }: RuleContext): IndexScan {
  const matched = Math.min(1, estimates.rows(build.join("semi", outer, inner, on)) / estimates.rows(outer));
  const matches = estimates.rows(build.join("inner", outer, inner, on)) / (matched * estimates.rows(outer));
  return { ...search, rangeRows: search.rangeRows * (1 - matched + matched / Math.max(1, matches)) };
}

function lookupJoin(node: Join, keys: readonly JoinKey[], whole: IndexScan, context: RuleContext): Implementation {
  const [outer, inner] = node.inputs;
  const search = joins.keepsRightColumns(node.kind) ? whole : untilFirstMatch(whole, node, context);
  return {
    operator: { op: "lookup-join", ...joins.withKeys(joins.splitCondition(node), keys) },
    inputs: [outer],
    leaf: { operator: search, size: sizeOf(search, inner, context), runs: Math.max(1, context.estimates.rows(outer)) },
    inputOrders: (search.searches?.length ?? 1) === 1 ? passOrderTo(outer) : undefined,
    inputShares: streamFirst,
  };
}

/** The join's equalities fix the index's first columns. Whatever else is known of the next ones narrows the search. */
function throughIndex(node: Join, access: Access, index: Index, context: RuleContext): Implementation[] {
  const { scan, predicates } = access;
  const rowsPerKey = (columns: number): number => context.estimates.rowsPerKey(scan, index.columns.slice(0, columns));
  const keys = keysFor(index, joins.splitCondition(node).keys);
  const equal = keys.map(({ left }) => left);
  const byKeys =
    keys.length > 0
      ? [lookupJoin(node, keys, indexScan(access, index, { equal }, rowsPerKey(keys.length), context), context)]
      : [];
  if (keys.length === index.columns.length) return byKeys;

  const finder = new RangeFinder(scan, context);
  const tail = finder.over(index.columns.slice(keys.length), [...node.on, ...predicates]);
  if (!tail || (keys.length === 0 && !tail.used.some((test) => derive.refersTo(test, node.inputs[0])))) return byKeys;
  const searches = tail.ranges.map((range) => ({ index: index.names, range: { ...range, equal: [...equal, ...range.equal] } }));
  const narrowed = index.columns.findLastIndex((column) => derive.columnsOf(tail.used).has(column)) + 1;
  const found = Math.max(rowsPerKey(narrowed), finder.rowsIn({ used: [...keys.map(joins.keyPredicate), ...tail.used] }));
  return [...byKeys, lookupJoin(node, keys, { ...indexScan(access, index, WHOLE, found, context), searches }, context)];
}

function throughUnions(node: Join, access: Access, context: RuleContext): Implementation[] {
  if (!node.on.some(({ kind }) => kind === "or")) return [];
  const finder = new RangeFinder(access.scan, context);
  return finder.unions(node.on).map(({ searches, used }) => {
    const search = indexScan(access, { names: searches[0].index }, WHOLE, finder.rowsIn({ used }), context);
    return lookupJoin(node, [], { ...search, searches }, context);
  });
}

export const implementLookupJoin = defineRule({
  name: "ImplementLookupJoin",
  family: "indexes",
  identity: "R JOIN S = for each batch of R, search indexes of S for its values",
  condition:
    "S is a table, filtered or not. The condition fixes or bounds an index's first columns, or each branch of an OR does. " +
    "A full join would miss the other rows of S.",
  joinFloorShare: 1,
  pattern: match.join(["inner", "left", "semi", "anti", "single", "mark"]),
  implement(node, context) {
    const access = accessOf(node.inputs[1]);
    if (!access) return undefined;
    const compared = derive.columnsOf(node.on);
    const ways = helpers.flatMap(usableIndexes(access.scan), (index) =>
      index.columns.some((column) => compared.has(column)) ? throughIndex(node, access, index, context) : [],
    );
    return [...ways, ...throughUnions(node, access, context)];
  },
  shortcuts(relation, context) {
    const access = accessOf(relation);
    if (!access) return [];
    const filtered = derive.columnsOf(access.predicates);
    return helpers.flatMap(usableIndexes(access.scan), (index) =>
      index.columns.map((last, at) => {
        const equal = index.columns.slice(0, at + 1);
        const search = indexScan(access, index, { equal }, context.estimates.rowsPerKey(access.scan, equal), context);
        return {
          // The table's own filter may fix the columns before the last.
          keys: equal.filter((column) => column === last || !filtered.has(column)),
          costPerRow: context.costModel.cost(search, { output: sizeOf(search, relation, context), inputs: [] }),
        };
      }),
    );
  },
});
