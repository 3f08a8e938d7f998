// The expressions of one SELECT, clause by clause. They are bound in PostgreSQL's order, which settles a parameter's type.
import type { Node, SelectStmt } from "libpg-query";
import {
  ColumnSet,
  columnsOfAll,
  isVolatile,
  type Literal,
  type Order,
  rewriteScalar,
  type Scalar,
  type SetCall,
  scalarKey,
  typed,
} from "../algebra/index.js";
import { copyWith, fail, flatten, getOrAdd } from "../support/index.js";
import { expect } from "./ast.js";
import { bindExpression, bindPredicate } from "./expressions.js";
import type { FromItem } from "./from.js";
import { bindGroupingSets, type GroupingSets } from "./grouping-sets.js";
import { bareName, bindSortItems, findResultField } from "./ordering.js";
import { type Field, nestedScope, type Scope } from "./scope.js";
import { bindSelectList } from "./select-list.js";
import type { SelectState, SortItem } from "./select-state.js";
import { Spellings } from "./spellings.js";

export interface Clauses {
  readonly select: SelectState;
  /** That of the select list. */
  readonly scope: Scope;
  readonly list: readonly (Field & { readonly untyped?: Literal })[];
  readonly where: readonly Scalar[];
  readonly having: readonly Scalar[];
  readonly sortItems: readonly SortItem[];
  /** Empty for a plain DISTINCT. */
  readonly distinctOn?: readonly Scalar[];
  readonly sets: GroupingSets;
  readonly setCalls: readonly SetCall[];
}

export const asSortItems = (order: Order = []): SortItem[] => order.map((key) => copyWith(key, { value: key.column }));

export function bindClauses(node: SelectStmt, from: FromItem, outer: Scope): Clauses {
  const { groupClause = [], windowClause = [] } = node;
  const select: SelectState = {
    aggregates: new Map(),
    windows: [],
    numberings: [],
    groupings: [],
    arrival: asSortItems(from.order?.length ? from.order : from.arrival),
    namedWindows: windowClause.map((window) => expect(window, "WindowDef")),
    mentions: new Map(),
  };
  const setCalls: SetCall[] = [];
  const spellings = groupClause.some((item) => "GroupingSet" in item) ? new Spellings() : undefined;
  const scopeOf = (clause: string): Scope => nestedScope(outer, from, clause, { select, setCalls, spellings });
  const predicate = (written: Node | undefined, scope: Scope): Scalar[] => (written ? [bindPredicate(written, scope)] : []);

  const scope = scopeOf("SELECT");
  const written = bindSelectList(node.targetList, scope);
  const where = predicate(node.whereClause, nestedScope(outer, from, "WHERE"));
  const having = predicate(node.havingClause, nestedScope(outer, from, "HAVING", { select, spellings }));
  const list = written.map(({ name, value }) => ({
    name,
    value: spellings?.twinOf(typed(value)) ?? typed(value),
    untyped: value.kind === "literal" && value.type === "unknown" ? value : undefined,
  }));
  const keys = new Keys(list, spellings);
  const sortItems = bindSortItems(node.sortClause, (key) => keys.bind(key, scopeOf("ORDER BY")));
  const groupScope = nestedScope(outer, from, "GROUP BY", { setCalls, spellings });
  const sets = bindGroupingSets(groupClause, node.groupDistinct ?? false, (key) => keys.bindGroupKey(key, groupScope));
  // Plain DISTINCT is a list of one empty node.
  const distinctOn = node.distinctClause
    ?.filter((key) => Object.keys(key).length > 0)
    .map((key) => keys.bind(key, scopeOf("DISTINCT ON")));
  for (const [at, use] of spellings ? select.windows.entries() : []) {
    const order = use.order.map((item) => ({ ...item, value: keys.first(item.value) }));
    select.windows[at] = { ...use, order, partitionBy: use.partitionBy.map((key) => keys.first(key)) };
  }

  const aggregated = [...select.aggregates.values(), ...select.groupings, ...select.windows.map((window) => window.call)];
  if (columnsOfAll(flatten(sets)).overlaps(ColumnSet.of(aggregated.map((call) => call.column))))
    fail("groupingError", "GROUP BY cannot hold an aggregate or window function");
  if (select.aggregates.size > 0 && from.relations.some(({ isWorkingTable }) => isWorkingTable))
    fail("invalidRecursion", "aggregate functions are not allowed in the step of a recursive query");
  return { select, scope, list, where, having, sortItems, distinctOn, sets, setCalls };
}

/** The keys of ORDER BY, GROUP BY and DISTINCT ON. As in PostgreSQL, one that repeats a result column or an earlier key is that one. */
class Keys {
  private readonly known = new Map<string, Scalar>();

  constructor(
    private readonly list: readonly Field[],
    private readonly spellings?: Spellings,
  ) {}

  bind(key: Node, scope: Scope): Scalar {
    return findResultField(key, this.list, scope)?.value ?? this.first(typed(bindExpression(key, scope)));
  }

  /** Unlike ORDER BY, GROUP BY prefers an input column to a result column of the same name. */
  bindGroupKey(key: Node, scope: Scope): Scalar {
    const name = bareName(key);
    return scope.fields.some((field) => field.name === name) ? this.first(bindExpression(key, scope)) : this.bind(key, scope);
  }

  first(value: Scalar): Scalar {
    if (this.known.size === 0)
      for (const field of this.list.toReversed()) this.known.set(this.spellingOf(field.value), field.value);
    return getOrAdd(this.known, this.spellingOf(value), () => value);
  }

  /** `SELECT random() ... ORDER BY random()` calls the function once a row. */
  private spellingOf(value: Scalar): string {
    if (!isVolatile(value)) return this.spellings?.of(value) ?? scalarKey(value);
    return scalarKey(rewriteScalar(value, (part) => (part.kind === "call" ? { ...part, instance: undefined } : part)));
  }
}
